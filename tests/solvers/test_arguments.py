"""The arguments of `solve`, and options of a method that share their names."""

import pytest
from support import small_svm

import saddlebench as sb


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "miror_prox"}, "did you mean 'mirror_prox'"),
        ({"method": "apd", "restar": 5}, "did you mean 'restart'"),
        ({"method": "apd", "accelerate": True}, "needs a strongly convex f.*mirror_prox"),
        ({"tolerance": -1}, "tolerance: must be greater than 0"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(sb.InputError, match=words):
        sb.solve(small_svm(), **arguments)


def test_a_method_can_ask_for_the_runs_generator_and_an_option_of_that_name_still_works():
    def draws(problem, rng):
        x, y = problem.start()
        yield sb.Iterate(x + (rng if isinstance(rng, int) else rng.random()), y)

    problem = small_svm()
    first, again, other = (sb.solve(problem, draws, seed=seed).x[0] for seed in (1, 1, 2))
    assert first == again != other
    assert sb.solve(problem, draws, rng=7).x[0] == 7


@pytest.mark.parametrize(
    ("theirs", "ours"), [("tol", "tolerance"), ("max_iter", "iterations"), ("x0", "start")]
)
def test_another_librarys_name_for_an_argument_is_answered_with_ours(theirs, ours):
    with pytest.raises(sb.InputError, match=f"did you mean '{ours}'"):
        sb.solve(small_svm(), **{theirs: 1})


def test_a_method_keeps_an_option_with_such_a_name():
    def method(problem, *, tol: float = 0.0):
        x, y = problem.start()
        yield sb.Iterate(x + tol, y)

    assert sb.solve(small_svm(), method, tol=0.25).x == pytest.approx(small_svm().start()[0] + 0.25)
