"""Call a user's function on input for which it was not written, and come back even if it loops for ever.

A bisection such as `while high - low > 1e-10` never ends among numbers so large that rounding keeps them apart.
"""

import sys
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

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
    finally:
        sys.settrace(debugger)


def _watch_frame(frame: FrameType, event: str, argument: object) -> Callable[..., Any]:
    lines = 0

    def count_line(frame: FrameType, event: str, argument: object) -> Callable[..., Any]:
        nonlocal lines
        lines += 1
        if lines > _MOST_LINES:
            raise EndlessLoop
        return count_line

    return count_line
