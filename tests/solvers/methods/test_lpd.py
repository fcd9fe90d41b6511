"""The bounds of Khalafi and Boob's Theorems 3.1 and 3.2."""

from support import gaps

from saddlebench import build


def test_lpd_bounds():
    """Both balls have diameter 2, so each squared half-diameter term is 2."""
    problem = build("smoothed_penalty", n=20, m=10)
    c = problem.smooth_split()
    K, gap = gaps(problem, "lpd")
    assert (gap <= 4 * (2 * c.L_xy**2 + (K + 1) * c.L_f + 1) / (K * (K + 3))).all()
    K, gap = gaps(problem, "lpd", policy="strongly_convex")
    first = 2 * (c.mu_f + c.L_f) + 2 * 4 * c.L_xy**2 / c.mu_f
    assert (gap <= 4 * (1 + c.L_f / c.mu_f) * first / (K * (K + 3 + 4 * c.L_f / c.mu_f))).all()
