"""A stopwatch that leaves out compiling."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

from numba.core import event

from saddlebench.problems.meter import Meter

Alarm = Callable[[float | None], None]  # is told the seconds left when the clock starts, None when it stops


class Clock(event.Listener):
    """Runs between `resume` and `pause`, and keeps the meter's deadline in step.

    Registered for Numba's "numba:compiler_lock" event, it also pauses while code is compiled or loaded
    from the cache. That covers every array type and a user's own compiled code, with no warm-up run.
    """

    def __init__(self, meter: Meter, limit: float | None, alarm: Alarm | None = None) -> None:
        self.meter, self.limit, self.alarm = meter, limit or math.inf, alarm if limit else None
        self._spent, self._since, self._pauses = 0.0, 0.0, 1
        self._thread = threading.get_ident()

    @property
    def seconds(self) -> float:
        return self._spent + (0.0 if self._pauses else perf_counter() - self._since)

    def pause(self) -> None:
        self._spent = self.seconds
        self._pauses += 1
        self.meter.deadline = math.inf
        if self.alarm:
            self.alarm(None)

    def resume(self) -> None:
        self._pauses -= 1
        if not self._pauses:
            if self.alarm:
                self.alarm(self.limit - self._spent)
            self._since = perf_counter()
            self.meter.deadline = self._since + self.limit - self._spent

    @contextmanager
    def paused(self, reset: bool = False) -> Iterator[None]:
        """Leave out a block of work; with `reset`, all that came before it too."""
        self.pause()
        try:
            yield
        finally:
            self._spent = 0.0 if reset else self._spent
            self.resume()

    def on_start(self, event: Any) -> None:
        if threading.get_ident() == self._thread:
            self.pause()

    def on_end(self, event: Any) -> None:
        if threading.get_ident() == self._thread:
            self.resume()
