"""The intercept of the linear models, and the note on its absence."""

from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from sklearn.linear_model import ElasticNet, LogisticRegression, Ridge
from sklearn.svm import SVC
from support import load

import saddlebench as sb
from saddlebench import build

CASES = Path(__file__).parent / "cases"


def case(name):
    data = sb.DatasetSpec(path=CASES / name).load()
    return data.features, data.target


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({"l2": 2}, Ridge(2)),
        ({"l1": 0.5, "l2": 1}, ElasticNet(1.5 / 208, l1_ratio=1 / 3, tol=1e-12, max_iter=10**5)),
        ({"loss": "logistic", "l2": 2}, LogisticRegression(C=0.5, solver="newton-cholesky", tol=1e-12)),
        ({"loss": "hinge", "l2": 2}, SVC(C=0.5, kernel="linear", tol=1e-9)),
    ],
)
def test_it_agrees_with_scikit_learn(form, ours, theirs):
    data = load("sonar")
    X = np.where(data.features > 0.2, data.features, 0)  # some columns are nearly full, and some nearly empty
    problem = sb.LinearModel(form(X), data.target, intercept=True, standardize=False, **ours)
    result = sb.solve(problem, tolerance=1e-11)
    theirs.fit(X, data.target)
    assert result.status == "converged"
    assert result.model.coefficients == pytest.approx(theirs.coef_.ravel(), abs=1e-4)
    assert result.model.intercept == pytest.approx(np.ravel(theirs.intercept_)[0], abs=1e-4)


def test_sparse_data_stays_sparse():
    X = sparse.random_array((500, 200), density=0.01, rng=0)
    assert sb.LinearModel(X, np.arange(500), l2=1, intercept=True).A.nnz == X.nnz + 500


@pytest.mark.parametrize("method", ["auto", "pdhg", "rapdhg", "fista", "pure_cd", "apd", "clarabel"])
def test_a_target_far_from_zero_is_fitted_alike_from_both_kinds_of_file(method):
    predictions = []
    for name in "offset.csv", "offset.svm":
        X, z = case(name)
        model = sb.solve(sb.LinearModel(X, z, l2=1, intercept=True), method, tolerance=1e-9).model
        predictions.append(model.predict(X))
        assert np.mean((predictions[-1] - z) ** 2) < 0.005
    assert predictions[0] == pytest.approx(predictions[1], abs=1e-4)


def test_a_rare_class_needs_it():
    X, labels = case("rare.csv")
    model = sb.solve(sb.LinearModel(X, labels, loss="logistic", l2=1, intercept=True)).model
    accuracy = np.mean(model.predict(X) == labels)
    assert accuracy == LogisticRegression().fit(X, labels).score(X, labels) == pytest.approx(0.95, abs=0.005)


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("logistic", "rare.csv"),
        ("sparse_svm", "rare.csv"),
        ("worst_case_logistic", "rare.csv"),
        ("ridge", "offset.svm"),
    ],
)
def test_its_absence_gets_a_note_unless_that_was_chosen(kind, name):
    dataset = {"path": CASES / name}
    (note,) = build(kind, dataset=dataset).notes
    assert "`intercept`" in note
    assert ("Sparse columns are not centred" in note) == name.endswith(".svm")
    assert not build(kind, dataset=dataset, intercept=False).notes
    assert not build(kind, dataset=dataset, intercept=True).notes


@pytest.mark.parametrize("kind", ["ridge", "logistic"])
@pytest.mark.parametrize("name", ["heart", "sonar", "breast_cancer", "adult"])
def test_there_is_no_note_where_it_would_not_help(kind, name):
    assert not build(kind, dataset=name).notes


def test_training_rows_of_one_class_are_refused():
    with pytest.raises(sb.InputError, match="all of one class"):
        sb.LinearModel(np.eye(9), [0] * 8 + [1], loss="logistic", l2=1, intercept=True, train_fraction=0.1)


def test_it_does_not_slow_auto_on_wide_sparse_data():
    X = sparse.random_array((500, 2000), density=0.02, rng=0)
    z = X @ np.random.default_rng(0).normal(size=2000) + 3
    without, with_one = (
        sb.solve(sb.LinearModel(X, z, l2=1, intercept=i), newton=False) for i in (False, True)
    )
    assert with_one.status == "converged"
    assert with_one.oracle_calls <= without.oracle_calls
