"""Speed and memory targets, as ratios from one run. Use a quiet machine."""
