"""The problem interface, then one family per file."""
