"""NumPy's NPZ and MATLAB's MAT files. Neither is ever unpickled."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat

from saddlebench.data.dataset import Dataset, find_column
from saddlebench.data.reading import Reading
from saddlebench.errors import InputError, unknown
from saddlebench.files import read_text
from saddlebench.memory import require_memory

_FEATURES, _TARGETS = (
    ("X", "x", "features", "data", "A"),
    ("y", "Y", "labels", "label", "target", "targets", "b"),
)


def holds_arrays(raw: bytes) -> bool:
    return raw.startswith((b"PK", b"MATLAB ")) and (raw[2:4] == b"\x03\x04" or b"MAT-file" in raw[:30])


def load_arrays(raw: bytes, source: str) -> dict[str, Any]:
    if raw.startswith(b"MATLAB 7.3"):
        raise InputError(f"{source}: MAT files of version 7.3 cannot be read; save it again with -v7")
    if raw.startswith(b"PK") and b".npy" not in raw[:300]:
        raise InputError(f"{source}: a spreadsheet or an archive of several files; save the table as CSV")
    try:
        if not raw.startswith(b"PK"):
            return {name: value for name, value in loadmat(io.BytesIO(raw)).items() if name[0] != "_"}
        with np.load(io.BytesIO(raw), allow_pickle=False) as archive:
            require_memory(
                3 * sum(each.file_size for each in archive.zip.infolist()), source, "use a part of it"
            )
            return dict(archive)
    except InputError:
        raise
    except Exception as error:  # both readers raise many kinds on a damaged file
        raise InputError(
            f"{source}: cannot be read ({error}); save it again, as plain numeric arrays"
        ) from None


def targets_beside(name: str) -> str:
    """SIDO0 keeps its labels apart: NAME.mat has NAME.targets beside it."""
    return re.sub(r"\.mat(\.\w+)?$", ".targets", name, flags=re.IGNORECASE)


def read_arrays(raw: bytes, source: str, reading: Reading, targets: Path | None) -> Dataset:
    """Features are X or the only matrix. The target is y, the array or column that `target` names, or a file."""
    arrays = load_arrays(raw, source)
    matrices = [name for name, array in arrays.items() if array.ndim == 2]
    chosen = [name for name in _FEATURES if name in matrices] or [
        n for n in matrices if min(arrays[n].shape) > 1
    ]
    if not chosen or (len(chosen) > 1 and chosen[0] not in _FEATURES):
        raise InputError(f"{source}: holds {', '.join(arrays) or 'nothing'}; call the matrix of features X")
    features = arrays.pop(chosen[0])
    if features.dtype.kind not in "biuf":
        raise InputError(f"{source}: {chosen[0]} must hold real numbers, not {features.dtype}")
    features = (
        sparse.csr_array(features, dtype=float) if sparse.issparse(features) else features.astype(float)
    )
    names, notes = [str(j) for j in range(features.shape[1])], []
    left_out = {find_column(column, names, source) for column in reading.ignore}
    named = list(arrays) if len(arrays) == 1 else [name for name in _TARGETS if name in arrays]
    if isinstance(reading.target, str):
        if reading.target not in arrays:
            raise InputError(f"{source}: {unknown('array', reading.target, arrays)}")
        target = arrays[reading.target]
    elif reading.target is None and (named or targets):
        target = np.array(read_text(targets).split()) if targets and not named else arrays[named[0]]
    else:
        left_out.add(column := find_column(-1 if reading.target is None else reading.target, names, source))
        target = features[:, [column]]
        notes.append(f"the target is column {column} of {chosen[0]}")
    target = _as_target(target, features.shape[0], source)
    kept = [j for j in range(len(names)) if j not in left_out]
    features = features[:, kept] if left_out else features
    data = Dataset(features, target, source, tuple(names), tuple(kept), notes=tuple(notes))
    return _without_gaps(data, reading)


def _as_target(values: Any, rows: int, source: str) -> np.ndarray:
    target = np.ravel(values.toarray() if sparse.issparse(values) else values)
    if target.dtype == object:  # a MATLAB cell array
        target = np.array([" ".join(map(str, np.ravel(cell))) for cell in target])
    if len(target) != rows:
        raise InputError(
            f"{source}: {rows} rows of features but {len(target)} targets; is the matrix transposed?"
        )
    try:
        return target.astype(float)
    except (ValueError, TypeError):
        return target.astype(str)


def _without_gaps(data: Dataset, reading: Reading) -> Dataset:
    stored = data.features.data if sparse.issparse(data.features) else data.features
    unlabelled = (
        ~np.isfinite(data.target) if data.target.dtype.kind == "f" else np.zeros(len(data.target), bool)
    )
    if np.isfinite(stored).all() and not unlabelled.any():
        return data
    entries = sparse.coo_array(data.features)
    rows, columns = (index[~np.isfinite(entries.data)] for index in entries.coords)
    if reading.missing != "drop":
        place = (
            f"row {rows[0] + 1}, column {data.positions[columns[0]]}"
            if len(rows)
            else f"target {unlabelled.argmax() + 1}"
        )
        raise InputError(
            f"{data.source}, {place}: is missing or infinite; set `missing: drop`, or correct it"
        )
    unlabelled[rows] = True
    return data.rows(np.flatnonzero(~unlabelled)).noting(
        f"{unlabelled.sum()} row(s) with missing values dropped"
    )
