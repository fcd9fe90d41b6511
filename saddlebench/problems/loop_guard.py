"""Call a user's function on input for which it was not written, and come back even if it loops for ever.

A bisection such as `while high - low > 1e-10` never ends among numbers so large that rounding keeps them apart.
"""

import ast
import inspect
import sys
import textwrap
from collections.abc import Callable
from types import FrameType, FunctionType
from typing import Any, TypeVar

from numba.extending import is_jitted

Returned = TypeVar("Returned")

# Lines that one call of one function may run. Bisection across all the doubles takes about half as many.
# An honest loop that is longer is cut off too, which costs only the probe.
_MOST_LINES = 20_000


class EndlessLoop(BaseException):
    """Raised through the user's function, past any `except Exception` of its own."""


def without_endless_loops(call: Callable[[], Returned]) -> Returned:
    """What `call` returns, or EndlessLoop. It counts lines as a debugger does, so compiled code is beyond it."""
    debugger = sys.gettrace()
    sys.settrace(_watch_frame)
    try:
        return call()
    except RecursionError:
        raise EndlessLoop from None
    finally:
        sys.settrace(debugger)


def has_compiled_loop(function: object) -> bool:
    """Whether it, or a function that it names, has a `while` that Numba compiles. The guard could not end that."""
    waiting: list[tuple[Any, bool]] = [(function, False)]
    seen = set()
    while waiting:
        each, is_compiled = waiting.pop()
        if is_jitted(each):
            each, is_compiled = each.py_func, True
        if not inspect.isfunction(each) or (each, is_compiled) in seen:
            continue
        seen.add((each, is_compiled))
        if is_compiled and _has_while(each):
            return True
        waiting += [(named, is_compiled) for named in _named_by(each)]
    return False


def _named_by(function: FunctionType) -> list[object]:
    """The values of the global and enclosing names that it uses."""
    try:
        names = inspect.getclosurevars(function)
    except ValueError:  # one of them has no value yet
        return []
    return [*names.globals.values(), *names.nonlocals.values()]


def _has_while(function: FunctionType) -> bool:
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, SyntaxError):  # there is no source to tell by
        return True
    return any(isinstance(node, ast.While) for node in ast.walk(tree))


def _watch_frame(frame: FrameType, event: str, argument: object) -> Callable[..., Any]:
    lines = 0

    def count_line(frame: FrameType, event: str, argument: object) -> Callable[..., Any]:
        nonlocal lines
        lines += 1
        if lines > _MOST_LINES:
            raise EndlessLoop
        return count_line

    return count_line
