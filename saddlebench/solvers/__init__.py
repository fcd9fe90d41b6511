"""One method per file, the driver that runs them all alike, and the references."""
