"""From a config to stored results: validation, the grid, scheduling and the results folder."""
