import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat
from support import surveyed_traits, write
from toy_problems import game_value

import saddlebench as sb
from saddlebench import build


@pytest.mark.parametrize("options", [{}, {"payoff": "policeman"}, {"n": 7, "m": 30}, {"n": 1}])
def test_a_matrix_game_has_the_value_that_highs_finds(options):
    problem = build("matrix_game", **options)
    A = problem.bilinear().K
    result = sb.solve(problem)
    assert result.status == "converged" and result.objective == pytest.approx(game_value(A), abs=2e-6)
    assert result.trace.gap.iloc[-1] == pytest.approx((A @ result.x).max() - (result.y @ A).min())


PAYOFF = np.array([[2.5, -1, 0], [-1, 1, 3]])
WRITERS = {
    "a.npy": lambda name: np.save(name, PAYOFF),
    "a.npz": lambda name: np.savez(name, payoff=PAYOFF),
    "sparse.npz": lambda name: sparse.save_npz(name, sparse.csc_array(PAYOFF)),
    "a.mat": lambda name: savemat(name, {"A": PAYOFF}),
    "a.txt.gz": lambda name: np.savetxt(name, PAYOFF, header="a comment"),
    "a.csv": lambda name: np.savetxt(name, PAYOFF, delimiter=","),
    "german.csv": lambda name: write(name, "2,5;-1;0\n-1;1;3\n"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_payoff_is_read_from_a_file(name, here):
    WRITERS[name](name)
    assert build("matrix_game", payoff=name).bilinear().K @ np.eye(3) == pytest.approx(PAYOFF)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {"payoff": "gausian"}, "did you mean 'gaussian'"),
        ("", {"payoff": 3}, "expected gaussian or policeman, or the path"),
        ("", {"payoff": "gone.csv"}, "gone.csv: cannot be read"),
        ("", {"n": 10**7}, "lower `n` or `m`"),
        ("", {"payoff": "a.csv"}, "holds no numbers"),
        ("a,b\n1,2", {"payoff": "a.csv"}, "line 1.*without a header"),
        ("1,2\n3", {"payoff": "a.csv"}, "line 2: has 1 numbers"),
        ("1,nan", {"payoff": "a.csv"}, r"a.csv: the matrix\[0, 1\] is nan"),
        ("1,2", {"payoff": "a.csv", "n": 2}, "`n` describes a random payoff"),
    ],
)
def test_a_bad_payoff_is_refused_early(text, options, message, here):
    write("a.csv", text)
    with pytest.raises(sb.InputError, match=message):
        surveyed_traits("matrix_game", **options)


@pytest.mark.parametrize(("mu_x", "mu_y"), [(0.1, 0.1), (0, 0), (0, 2), (0.5, 0)])
@pytest.mark.parametrize(("n", "m"), [(8, 8), (8, 5), (5, 8)])
def test_a_quadratic_game_ends_at_the_nearest_root_of_its_gradients(n, m, mu_x, mu_y):
    problem = build("quadratic_game", n=n, m=m, mu_x=mu_x, mu_y=mu_y, condition=20)
    K = problem.bilinear().K
    assert np.linalg.norm(K, 2) == pytest.approx(1) and np.linalg.cond(K) == pytest.approx(20)
    system = np.block([[mu_x * np.eye(n), K.T], [K, -mu_y * np.eye(m)]])
    start = np.concatenate(problem.start())
    root = start + np.linalg.pinv(system) @ (np.r_[-problem.c, problem.b] - system @ start)
    x, y, _ = problem.exact_solution()
    assert np.r_[x, y] == pytest.approx(root)
    assert problem.objective(problem.at(x), y) == pytest.approx(problem.lagrangian(problem.at(x), y))

    result = sb.solve(problem, tolerance=1e-12)
    assert result.status == "converged" and np.r_[result.x, result.y] == pytest.approx(root, abs=1e-4)
    assert result.trace.solution_error[0] == pytest.approx(1)


def test_the_gap_of_a_quadratic_game_has_its_closed_form():
    x, y = np.random.default_rng(0).normal(size=(2, 5))
    bilinear = build("quadratic_game", n=5, mu_x=0, mu_y=0)
    here = bilinear.at(x)
    lengths = np.linalg.norm(here.grad_x(y)) + np.linalg.norm(here.grad_y(y))
    assert bilinear.measures(here, y, None)["gap"] == pytest.approx(lengths)

    curved = build("quadratic_game", n=5, mu_x=0.3, mu_y=2)
    here = curved.at(x)
    best_x, best_y = -here.grad_x(y) / 0.3, here.grad_y(y) / 2
    gap = curved.lagrangian(here, best_y) - curved.lagrangian(curved.at(best_x), y)
    assert curved.measures(here, y, None)["gap"] == pytest.approx(gap)


@pytest.mark.parametrize(
    ("options", "message"), [({"condition": 0.5}, "condition: must be greater"), ({"n": 10**7}, "GB")]
)
def test_a_bad_quadratic_game_is_refused_early(options, message):
    with pytest.raises(sb.InputError, match=message):
        surveyed_traits("quadratic_game", **options)


@pytest.mark.parametrize("method", ["pdhg", "extragradient", "halpern_pdhg", "clarabel"])
def test_the_gap_of_a_bilinear_game_bounds_the_distance_to_its_solution(method):
    result = sb.solve(build("quadratic_game", n=6, condition=3, mu_x=0, mu_y=0), method)
    distances = result.trace.solution_error + result.trace.dual_solution_error
    assert result.status == "converged" and (distances <= 3 * result.trace.gap + 1e-12).all()
