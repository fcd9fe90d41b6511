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


NASTY = [
    "=1+1 <b>$x^$ 5% & _a_ {b}",
    "../../up</script><script>document.title='broken'</script>",
    "_under|bar",
]


def nasty_report(invent, cli):
    """Draws a report whose labels and titles could be taken for markup or paths."""
    solvers = [entry | {"label": label} for entry, label in zip(THREE, NASTY, strict=True)]
    invent(
        powers, solvers=solvers, figures=[{"name": "../../fig", "title": "$\\bad{", "measure": "rel_error"}]
    )
    cli("plot", "made", "--format", "svg")
