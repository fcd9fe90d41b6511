"""The methods that see only F and the prox map, each against its theorem."""

from itertools import islice

import numpy as np
import pytest

import saddlebench as sb
from saddlebench.solvers.methods.monotone import lipschitz_constant
from saddlebench.solvers.registry import METHODS

WITH_CONSTANTS = ["gda", "extragradient", "ogda", "tseng", "eag", "feg"]
N = 6


class Game:
    """Phi = x'Px / 2 + y'Ax - y'Qy / 2, so that F(z) = Mz. It is bilinear if `curved` is 0."""

    def __init__(self, curved=0.0, known=True, **terms):
        rng = np.random.default_rng(0)
        A, P, Q = rng.normal(size=(3, N, N))
        P, Q = curved * np.outer(P[0], P[0]), curved * np.outer(Q[0], Q[0])
        self.A, self.M = A, np.block([[P, A.T], [-A, Q]])
        self.problem = sb.Problem(
            lambda x, y: x @ P @ x / 2 + y @ A @ x - y @ Q @ y / 2,
            lambda x, y: P @ x + y @ A,
            lambda x, y: A @ x - Q @ y,
            *rng.random((2, N)),
            lipschitz=tuple(np.linalg.norm(block, 2) for block in (P, A, Q)) if known else None,
            **terms,
        )
        self.start = np.concatenate(self.problem.start())
        self.L = lipschitz_constant(self.problem, 1.0) if known else None

    def iterates(self, method, count, **options):
        return list(islice(METHODS[method].generate(self.problem, **options), count))

    def points(self, method, count, **options):
        return np.array([np.append(each.x, each.y) for each in self.iterates(method, count, **options)])


def simplex_game(**options):
    return Game(f=sb.Simplex(), h=sb.Simplex(), **options)


def lengths(rows):
    return np.linalg.norm(rows, axis=1)


@pytest.mark.parametrize("step_ratio", [0.1, 1, 10])
def test_the_constant_bounds_the_operator_and_is_exact_on_a_bilinear_game(step_ratio):
    scale = np.repeat([1, np.sqrt(step_ratio)], N)
    for curved, slack in ((0, 1), (1, 1.5)):
        game = Game(curved)
        true = np.linalg.norm(scale[:, None] * game.M * scale, 2)
        assert 1 - 1e-12 <= lipschitz_constant(game.problem, step_ratio) / true <= slack + 1e-12


def test_simultaneous_gda_diverges_on_a_bilinear_game():
    """F(z) is orthogonal to z, so each step adds step^2 |F(z)|^2 to |z|^2."""
    game = Game()
    z = game.points("gda", 50, step=0.01)
    assert np.diff(lengths(z) ** 2) == pytest.approx(0.01**2 * lengths(z[:-1] @ game.M.T) ** 2)
    assert sb.solve(game.problem, "gda").status == "diverged"


def test_alternating_gda_stays_on_an_ellipse_in_a_bilinear_game():
    game = Game()
    z = game.points("gda", 3000, alternating=True)
    x, y, step = z[:, :N], z[:, N:], 1 / (2 * game.L)
    invariant = lengths(z) ** 2 - step * np.sum(y * (x @ game.A.T), axis=1)
    assert invariant == pytest.approx(invariant[0])
    assert lengths(z).max() < 1.3 * lengths(z).min()


def test_gda_contracts_at_its_rate_where_both_terms_have_a_modulus():
    game = Game(curved=1, f=sb.SquaredNorm(2), h=sb.SquaredNorm(3))
    squares = lengths(game.points("gda", 200)) ** 2
    assert (squares[1:] <= squares[:-1] / (1 + (2 / game.L) ** 2)).all()


@pytest.mark.parametrize("options", [{}, {"backtrack": True}, {"step_ratio": 9}])
@pytest.mark.parametrize("method", ["extragradient", "ogda", "tseng"])
def test_the_gap_of_the_mean_is_within_its_bound(method, options):
    game = simplex_game()
    iterates = game.iterates(method, 500, **options)
    weights = np.array([[each.weight] for each in iterates])
    points = np.array([np.append(*(each.to_average or (each.x, each.y))) for each in iterates])
    means = np.cumsum(weights * points, axis=0) / np.cumsum(weights)[:, None]
    gaps = (means[:, :N] @ game.A.T).max(axis=1) - (means[:, N:] @ game.A).min(axis=1)
    farthest = [lengths(np.eye(N) - start).max() ** 2 for start in game.problem.start()]
    assert (gaps <= np.dot(iterates[0].guarantee, farthest) / (2 * np.cumsum(weights))).all()
    assert weights[-1] >= 0.3 / lipschitz_constant(game.problem, options.get("step_ratio", 1))


def test_extragradient_is_euclidean_mirror_prox_and_without_terms_tsengs_method():
    game = simplex_game(curved=1)
    options = {"step": 0.05, "step_ratio": 2}
    assert game.points("extragradient", 30, **options) == pytest.approx(
        game.points("mirror_prox", 30, **options)
    )
    game = Game(curved=1)
    leading = [np.append(*each.to_average) for each in game.iterates("extragradient", 30)]
    assert game.points("tseng", 30) == pytest.approx(np.array(leading))


def test_ogda_follows_the_usual_recurrence():
    game = Game(curved=1)
    z = game.points("ogda", 30, step=0.02)
    assert z[2:] == pytest.approx(z[1:-1] - 0.02 * (2 * z[1:-1] - z[:-2]) @ game.M.T)


@pytest.mark.parametrize("curved", [0, 1])
@pytest.mark.parametrize(
    ("method", "options", "bound"),
    [
        ("eag", {}, lambda k: 27 / ((k + 1) * (k + 2))),
        ("eag", {"steps": "constant"}, lambda k: 260 / (k + 1) ** 2),
        ("feg", {}, lambda k: 4 / k**2),
    ],
)
def test_anchored_methods_meet_their_bounds_on_the_gradient(method, options, bound, curved):
    game = Game(curved)
    squares = lengths(game.points(method, 1000, **options) @ game.M.T) ** 2
    assert (squares <= bound(np.arange(1, 1001)) * game.L**2 * (game.start @ game.start)).all()


def test_feg_attains_its_bound_on_the_rotation():
    """Lee and Kim's example of tightness: on Phi = xy from (1, 0), z_k = (0, 2 / k) for k = 2, 6, 10 and so on."""
    problem = sb.Problem(np.dot, lambda x, y: y, lambda x, y: x, [1.0], [0.0], lipschitz=(0, 1, 0))
    for k in (2, 6, 10):
        result = sb.solve(problem, "feg", iterations=k, tolerance=None)
        assert np.append(result.x, result.y) == pytest.approx([0, 2 / k])


@pytest.mark.parametrize(("method", "constant"), [("eag", 27**0.5), ("feg", 2)])
def test_anchored_methods_keep_their_rate_with_constraints(method, constant):
    """The gap is at most the residual times the diameter, and two simplices have the diameter 2."""
    game = simplex_game()
    z = game.points(method, 1000)
    gaps = (z[:, :N] @ game.A.T).max(axis=1) - (z[:, N:] @ game.A).min(axis=1)
    best = sb.solve(game.problem, tolerance=1e-9)
    distance = np.linalg.norm(game.start - np.append(best.x, best.y))
    assert (gaps <= 2 * constant * game.L * distance / np.arange(1, 1001)).all()


@pytest.mark.parametrize("phi", [1.2, 1.5, 1.6])
def test_the_energy_of_agraal_never_rises(phi):
    """Malitsky's energy: phi / (phi - 1) |z bar_{k+1} - z*|^2 + theta_k |z_{k+1} - z_k|^2 / 2."""
    iterates = Game(curved=1, known=False).iterates("agraal", 300, phi=phi)
    centre = np.append(*iterates[0].to_average)
    energies = []
    for k, each in enumerate(iterates):
        z, last_z = np.append(each.x, each.y), np.append(*each.to_average)
        centre = ((phi - 1) * z + centre) / phi
        if k:
            theta = phi * each.weight / iterates[k - 1].weight
            energies.append(phi / (phi - 1) * centre @ centre + theta / 2 * np.sum((z - last_z) ** 2))
    assert (np.diff(energies) <= 0).all() and energies[-1] < energies[0] / 2


@pytest.mark.parametrize(
    ("method", "calls"),
    [
        ("gda", 11),
        ("ogda", 11),
        ("agraal", 12),
        ("tseng", 20),
        ("feg", 20),
        ("extragradient", 21),
        ("eag", 21),
    ],
)
def test_a_given_step_needs_no_constants_and_each_gradient_is_charged(method, calls):
    problem = simplex_game(known=False).problem
    result = sb.solve(problem, method, step=0.05, iterations=10, tolerance=None)
    assert result.oracle_calls == calls
    assert min(result.x.min(), result.y.min()) >= 0
    assert [result.x.sum(), result.y.sum()] == pytest.approx([1, 1])


@pytest.mark.parametrize("method", ["gda", "eag", "feg"])
def test_a_method_without_a_search_is_refused_without_constants(method):
    with pytest.raises(sb.InputError, match="known Lipschitz constants"):
        sb.solve(Game(known=False).problem, method)


@pytest.mark.parametrize("method", WITH_CONSTANTS)
def test_the_two_tuning_options_scale_the_first_move(method):
    game = Game()

    def first_move(**options):
        return game.points(method, 1, **options)[0] - game.start

    short = first_move(lipschitz_scale=1e6)
    assert first_move(lipschitz_scale=2e6) == pytest.approx(short / 2, rel=1e-3)
    factors = first_move(lipschitz_scale=1e6, step_ratio=4) / short
    assert factors == pytest.approx(np.repeat([1 / 2, 2], N), rel=1e-3)
