"""Compilation with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough to vectorise sums, while NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}


def compiled(function: Function, **more: Any) -> Function:
    """Compile on first use, and cache on disk where a folder is writable.

    The cache does not see edits in other files, so a compiled function calls only those of its own file.
    """
    settings: Any = {"fastmath": _FAST_MATH, "nogil": True, "error_model": "numpy", **more}
    try:
        return cast(Function, numba.njit(cache=True, **settings)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**settings)(function))


def inlined(function: Function) -> Function:
    """For helpers of a hot loop that allocate nothing. Without reference counts, a slice costs nothing."""
    return compiled(function, forceinline=True, _nrt=False)
