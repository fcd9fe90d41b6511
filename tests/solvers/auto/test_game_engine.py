import numpy as np
import pytest
from scipy import sparse
from toy_problems import game, game_value

import saddlebench as sb
from saddlebench import build
from saddlebench.solvers.auto import games

RNG = np.random.default_rng(0)
A = RNG.normal(size=(60, 80))
PAYOFFS = {
    "gaussian": A,
    "uniform and tall": RNG.random((300, 20)),
    "wide": RNG.normal(size=(15, 400)),
    "one row": A[:1],
    "one column": A[:, :1],
    "one entry": A[:1, :1],
    "zero": 0 * A,
    "duplicates": np.tile(A[:30, :30], (2, 3)),
    "zero columns": A * (np.arange(80) % 3 > 0),
    "a row plus a column": A[:, :1] + A[:1],
    "low rank": A[:, :3] @ A[:3],
    "signs": np.sign(A),
    "symmetric": A[:, :60] - A[:, :60].T,
    "identity": np.eye(50),
    "uneven rows": A * np.exp(2 * RNG.normal(size=(60, 1))),
    "uneven columns": A * np.exp(2 * RNG.normal(size=80)),
    "policeman": build("matrix_game", payoff="policeman", n=70).coupling.K,
}


@pytest.mark.parametrize("name", PAYOFFS)
def test_it_finds_the_value_that_highs_finds(name):
    payoff = PAYOFFS[name]
    result = sb.solve(game(payoff), iterations=500)
    assert result.status == "converged"
    assert result.objective == pytest.approx(game_value(payoff), rel=2e-6, abs=2e-6)
    assert (result.y @ payoff).min() == pytest.approx(game_value(payoff), rel=2e-6, abs=2e-6)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e60, 0), (1e-3, 0), (1e3, 1e4)])
def test_single_precision_limits_neither_the_accuracy_nor_the_range(scale, shift):
    result = sb.solve(game(scale * A + shift), tolerance=1e-12, iterations=500)
    assert result.status == "converged"
    assert (result.objective - shift) / scale == pytest.approx(game_value(A), abs=1e-8)


def test_an_offset_and_a_start_at_a_vertex():
    offset = np.random.default_rng(1).normal(size=60)
    result = sb.solve(game(A, offset=offset, x0=np.eye(80)[0], y0=np.eye(60)[0]), iterations=500)
    assert result.status == "converged"
    assert result.objective == pytest.approx(game_value(A - offset[:, None]), rel=2e-6, abs=2e-6)


@pytest.mark.parametrize(("density", "engine"), [(0.2, "Halpern PDHG on subgames"), (0.04, "adaptive APDB")])
def test_a_sparse_payoff(density, engine):
    payoff = A * (np.random.default_rng(1).random(A.shape) < density)
    result = sb.solve(game(sparse.csr_array(payoff)))
    assert result.status == "converged" and result.objective == pytest.approx(game_value(payoff), abs=2e-6)
    assert result.engine == engine


def test_cutting_a_batch_into_parts_changes_no_iterate(monkeypatch):
    whole = sb.solve(game(A))
    monkeypatch.setattr(games, "_ENTRIES_AT_ONCE", 7 * A.size)
    parts = sb.solve(game(A))
    assert parts.iterations == whole.iterations and parts.x == pytest.approx(whole.x, abs=1e-9)


def test_subgames_save_most_of_the_work_on_a_wide_game():
    problem = game(PAYOFFS["wide"])
    assert 5 * sb.solve(problem).oracle_calls < sb.solve(problem, "halpern_pdhg").oracle_calls


@pytest.mark.parametrize("name", ["gaussian", "zero", "one row", "low rank"])
def test_a_run_without_a_tolerance_stays_at_the_solution(name):
    result = sb.solve(game(PAYOFFS[name]), tolerance=None, iterations=400)
    assert result.status == "iteration_limit" and result.rows[-1]["gap"] < 1e-12
