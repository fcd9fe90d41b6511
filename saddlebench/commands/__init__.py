"""What each command does. `cli` only parses arguments."""
