"""The process that builds problems and runs solvers, one run at a time, for a supervisor on its pipes."""

import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any, BinaryIO


def main() -> None:
    _die_with_parent()
    # The pipes carry messages, so whatever a solver prints goes to stderr.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox.put), daemon=True).start()

    from saddlebench.experiment.perform import Performer
    from saddlebench.files import SHIPPED

    performer = Performer(_alarm if hasattr(signal, "setitimer") else None)
    while True:
        rules, run, shipped = pickle.loads(inbox.get())
        SHIPPED.clear()
        SHIPPED.update(shipped)
        reply = performer.perform(rules, run)
        sys.stdout.flush()
        pickle.dump(reply, replies)
        replies.flush()


def _listen(requests: BinaryIO, deliver: Callable[[Any], None]) -> None:
    """The pipe closes when the supervisor ends, however it ends."""
    try:
        while True:
            deliver(pickle.load(requests))
    finally:
        os._exit(0)


def _die_with_parent() -> None:
    """On Linux the kernel sees to it, even while compiled code keeps `_listen` from running."""
    if sys.platform == "linux":
        pr_set_pdeathsig = 1
        ctypes.CDLL(None).prctl(pr_set_pdeathsig, signal.SIGKILL)


def _alarm(seconds_left: float | None) -> None:
    """SIGALRM ends the process if the solver overruns its time by more than a little."""
    signal.setitimer(signal.ITIMER_REAL, 0 if seconds_left is None else 1.1 * max(seconds_left, 0) + 1)


if __name__ == "__main__":
    main()
