"""Solvers and curves for the fixture `invent` of the tests of reports."""

THREE = [
    {"method": "apd", "label": "slow"},
    {"method": "apdb", "label": "fast"},
    {"method": "pegm", "label": "exact"},
]


def powers(run):
    """A curve for `invent`: the replication sets the scale, and the solver the power."""
    scale = 1 + run.replication
    power = {"slow": 1, "fast": 2, "exact": 5}.get(run.solver.label, 3)
    return scale, power


def one_over_k(run):
    """A curve for `invent` that is the same for every run."""
    return 1, 1
