"""Stored results to tables, figures, verdicts and HTML. Never runs a solver."""
