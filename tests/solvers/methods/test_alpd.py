"""ALPD's bound, and the rates that set it apart from LPD and from Inexact ALPD."""

import numpy as np
import pytest
from support import gaps, run

from saddlebench import build


@pytest.mark.parametrize("policy", ["theorem", "tight"])
@pytest.mark.parametrize("constraints", ["linear", "quadratic"])
def test_alpd_bound(constraints, policy):
    problem = build("smoothed_penalty", n=20, m=5, constraints=constraints)
    c, (K, gap) = problem.smooth_split(), gaps(problem, "alpd", policy=policy)
    eta = {"theorem": (5 * c.L_f + 16 * c.L_xy**2) / 2, "tight": 2 * c.L_f + 2 * c.L_xy**2}[policy] + c.L_xx
    assert (gap <= (3 * (2 * eta + 2 * 2.5) + (K - 1) * c.L_xx) / (K * (K + 3) / 4 + 2 * K)).all()


@pytest.mark.parametrize(
    ("options", "slow", "fast", "K"),
    [
        ({"m": 10}, "lpd", "alpd", 4000),
        ({"m": 1, "constraints": "quadratic", "mu_g": 1e4}, "alpd", "inexact_alpd", 200),
    ],
)
def test_the_instances_that_separate_the_rates(options, slow, fast, K):
    problem, slopes = build("smoothed_penalty", n=60, spectrum="logarithmic", **options), {}
    for method in (slow, fast):
        trace = run(problem, method, {"iterations": K}).trace.query(f"iteration > {K / 5}")
        slopes[method] = np.polyfit(np.log(trace.iteration), np.log(trace.gap), 1)[0]
    assert -1.2 < slopes[slow] < -0.8 and slopes[fast] < -1.7
    assert fast == "alpd" or trace.inner_calls.iloc[-1] > trace.oracle_calls.iloc[-1] == K
