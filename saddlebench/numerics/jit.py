"""Compilation with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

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


@intrinsic
def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address, word = builder.bitcast(builder.gep(start, [arguments[1]]), cgutils.voidptr_t), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        reading, second_level, data = word(0), word(2), word(1)
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, reading, second_level, data])
        return context.get_dummy_value()

    return numba.void(array, index), generate


# In compiled code: start loading array[index] into the cache, where the processor cannot guess the address.
prefetch: Callable[[Any, int], None] = cast(Any, _prefetch)
