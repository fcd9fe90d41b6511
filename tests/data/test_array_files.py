"""Data sets in NPZ and MAT files."""

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from saddlebench.data.spec import DatasetSpec
from saddlebench.errors import InputError

FEATURES = [[1.5, -2], [0.25, 30], [3, 1e-3], [4, 5]]
TARGET = [1, 0, 1, 0]


def test_a_matlab_cell_array_of_labels(tmp_path):
    savemat(tmp_path / "a.mat", {"X": FEATURES, "y": np.array(["yes", "no", "yes", "no"], dtype=object)})
    assert DatasetSpec(path=str(tmp_path / "a.mat")).load().signs()[0].tolist() == [1, -1, 1, -1]


def test_npz_and_mat_files(tmp_path):
    np.savez(tmp_path / "a.npz", X=FEATURES, y=TARGET)
    np.savez_compressed(tmp_path / "b.npz", table=np.column_stack([FEATURES, TARGET]))
    savemat(tmp_path / "c.mat", {"X": sparse.csc_array(np.array(FEATURES)), "Y": np.array(TARGET)[:, None]})
    savemat(tmp_path / "d.mat", {"X": FEATURES})
    (tmp_path / "d.targets").write_text("1\n0\n1\n0\n")
    for name in ("a.npz", "b.npz", "c.mat", "d.mat"):
        data = DatasetSpec(path=str(tmp_path / name)).load()
        assert sparse.csr_array(data.features).toarray().tolist() == FEATURES
        assert data.target.tolist() == TARGET


@pytest.mark.parametrize(
    ("arrays", "words"),
    [
        ({"X": np.array([[{}]]), "y": [1]}, "plain numeric arrays"),
        ({"X": [[1, np.nan]], "y": [1]}, "row 1, column 1: is missing"),
        ({"X": FEATURES, "y": [1, 0]}, "4 rows of features but 2 targets"),
    ],
)
def test_bad_arrays(arrays, words, tmp_path):
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(InputError, match=words):
        DatasetSpec(path=str(tmp_path / "a.npz")).load()


def test_a_complex_target_does_not_lose_its_imaginary_part(tmp_path):
    np.savez(tmp_path / "a.npz", X=np.eye(2), y=[1 + 2j, 3j])
    with pytest.raises(InputError, match="the target must hold real numbers or text, not complex"):
        DatasetSpec(path=tmp_path / "a.npz").load()
