"""`auto` and the engines that it chooses from. docs/auto.md describes them."""
