"""Array types, and checks on arrays that users pass in."""

import hashlib
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from saddlebench.errors import LONGEST_QUOTE, InputError

Vector = NDArray[np.float64]  # of any number of dimensions
Indices = NDArray[np.integer]
Matrix = Any  # a dense or a SciPy sparse array; SciPy ships no types for the latter

_NOT_REAL = {"c": "complex numbers", "M": "dates", "m": "durations", "V": "records"}  # by dtype.kind
# Relative to the largest entry. `eig`, `sqrtm` and `ifft` leave such imaginary parts on a real result.
_STRAY_IMAGINARY = 1e-12


def real_array(name: str, values: object) -> Vector:
    """Return `values` as contiguous doubles, or raise an InputError that calls them `name`.

    It also refuses what NumPy would convert with a loss: masked entries, dates, and imaginary parts
    that are more than rounding.
    """
    if sparse.issparse(values):
        raise InputError(f"{name} must be a dense array; use its toarray()")
    try:
        given = np.ma.asarray(values) if _has_mask(values) else np.asarray(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    if np.ma.is_masked(given):
        where = [int(i) for i in np.argwhere(np.ma.getmaskarray(given))[0]]
        raise InputError(f"{name}{where} is masked; leave it out, or fill it in")
    if given.dtype.kind == "c" and _is_real_up_to_rounding(given):
        given = given.real
    if given.dtype.kind in _NOT_REAL:
        raise InputError(f"{name} holds {_NOT_REAL[given.dtype.kind]}; convert them to real numbers")
    try:
        return np.asarray(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be an array of numbers: {_first_fault(given) or error}") from None


def _is_real_up_to_rounding(given: NDArray) -> bool:
    return bool(np.abs(given.imag).max(initial=0.0) <= _STRAY_IMAGINARY * np.abs(given.real).max(initial=0.0))


def _has_mask(values: object) -> bool:
    """Whether it is a masked array, or a list of them."""
    if isinstance(values, list | tuple):
        return any(np.ma.isMaskedArray(item) for item in values)
    return np.ma.isMaskedArray(values)


def _first_fault(given: NDArray) -> str | None:
    """Say which entry is not a number."""
    for where, entry in np.ndenumerate(given):
        try:
            float(entry)
        except (TypeError, ValueError, OverflowError):
            shown = repr(str(entry)[:LONGEST_QUOTE])
            return f"the entry {list(where)} is {shown}" if where else f"it is {shown}"
    return None


def real_number(name: str, value: object) -> float:
    """Return `value` as a float, or raise an InputError that calls it `name`."""
    with suppress(InputError):
        array = real_array(name, value)
        if array.size == 1 and value is not None:
            return array.item()
    raise InputError(f"{name} must be a number, not {repr(value)[:LONGEST_QUOTE]}")


def non_negative_number(name: str, value: object) -> float:
    """As `real_number`, for one that must be finite and not negative."""
    number = real_number(name, value)
    if not 0 <= number < np.inf:
        raise InputError(f"{name} must be finite and not negative, not {number}")
    return number


def positive_number(name: str, value: object) -> float:
    """As `real_number`, for one that must be finite and positive."""
    number = real_number(name, value)
    if not 0 < number < np.inf:
        raise InputError(f"{name} must be finite and positive, not {number}")
    return number


def dense(matrix: Matrix) -> Vector:
    """Return a sparse matrix as a NumPy array, and a dense one as it is."""
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def without_column_axis(values: NDArray) -> NDArray:
    """Return an array of shape (n, 1) as one of shape (n,), and any other as it is."""
    is_column = values.ndim == 2 and values.shape[1] == 1
    return values[:, 0] if is_column else values


def finite_array(name: str, values: ArrayLike, shape: tuple[int | None, ...]) -> Vector:
    """Return `values` as contiguous finite doubles of the given shape, where None is any length.

    Anything else raises an InputError that calls the array `name`.
    """
    array = real_array(name, values)
    if not _has_shape(array, shape):
        wanted = ", ".join("any" if n is None else str(n) for n in shape)
        raise InputError(f"{name} must have shape ({wanted}), not {array.shape}")
    # The extremes show any NaN or infinity without a mask as large as the array.
    if array.size and not (np.isfinite(array.min()) and np.isfinite(array.max())):
        where = [int(i) for i in np.argwhere(~np.isfinite(array))[0]]
        raise InputError(f"{name}{where} is {array[tuple(where)]}; every entry must be finite")
    return array


def _has_shape(array: Vector, shape: tuple[int | None, ...]) -> bool:
    if array.ndim != len(shape):
        return False
    return all(wanted in (None, length) for wanted, length in zip(shape, array.shape, strict=True))


def digest(*parts: object) -> str:
    """Return a hash of the content of arrays, dense or sparse, and of plain values."""
    state = hashlib.sha256()
    for part in parts:
        if sparse.issparse(part):
            rows = sparse.csr_array(part)
            state.update(digest(rows.shape, rows.indptr, rows.indices, rows.data).encode())
        elif isinstance(part, np.ndarray):
            state.update(f"{part.dtype}{part.shape}".encode())
            state.update(np.ascontiguousarray(part).data)
        else:
            state.update(f"{part!r};".encode())
    return state.hexdigest()
