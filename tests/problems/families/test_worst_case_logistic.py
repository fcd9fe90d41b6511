import numpy as np
import pytest
from scipy import sparse
from support import load

from saddlebench import build


def test_worst_case_logistic_merges_equal_rows_without_changing_the_losses():
    problem = build("worst_case_logistic", dataset="breast_cancer", blocks=1, standardize=False)
    data = load("breast_cancer")
    x = np.linspace(-1, 1, 9)
    assert problem.Z.shape[0] < 500
    mean_loss = np.logaddexp(0, -data.target * (data.features @ x)).mean()
    assert problem.at(x).grad_y(None) == pytest.approx([mean_loss])


def test_each_file_of_a_set_is_one_distribution(external):
    external("libsvm/a1a.bz2")
    problem = build("worst_case_logistic", dataset="a1a-a9a")
    assert problem.W.shape[0] == 9
    assert sparse.issparse(problem.Z)
    assert problem.Z.shape[1] == 123


def test_a_huge_column_does_not_make_unequal_rows_merge(tmp_path):
    np.savetxt(
        tmp_path / "data.csv", np.c_[np.full(20, 1e20), np.arange(20), np.arange(20) % 2], delimiter=","
    )
    problem = build("worst_case_logistic", dataset={"path": tmp_path / "data.csv"}, standardize=False)
    assert problem.Z.shape[0] == 20
