"""The LIBSVM text format."""

import bz2
from pathlib import Path

import numpy as np
from scipy import sparse

from saddlebench.data.dataset import Dataset


def read_libsvm(path: Path) -> Dataset:
    raw = path.read_bytes()
    lines = [line.split() for line in (bz2.decompress(raw) if path.suffix == ".bz2" else raw).splitlines()]
    pairs = np.array([pair.split(b":") for line in lines for pair in line[1:]], dtype=float)
    starts = np.cumsum([0] + [len(line) - 1 for line in lines])
    features = sparse.csr_array((pairs[:, 1].copy(), pairs[:, 0].astype(int) - 1, starts))
    columns = tuple(str(index + 1) for index in range(features.shape[1]))
    return Dataset(features, np.array([float(line[0]) for line in lines]), columns, str(path))
