"""Projections, prox maps and compiled products. Knows nothing of problems or solvers."""
