"""Run solvers in a process of their own, so that one that hangs or crashes costs only its run."""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from saddlebench.experiment.perform import ended
from saddlebench.experiment.tasks import Case, Outcome, Rules, Run
from saddlebench.solvers.result import Status

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")


class Closed(Exception):
    """The supervisor was closed, from another thread, while it had work."""


class Supervisor:
    """Owns one worker process, started on first use and again after each death. Use it from one thread."""

    def __init__(self, shipped: dict[str, Path] | None = None) -> None:
        self.shipped = shipped or {}
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def run(self, case: Case, deliver: Callable[[Outcome], None]) -> None:
        for run in case.runs:
            deliver(self._attempt(case.rules, run))

    def close(self) -> None:
        self._closed = True
        if process := self._process:
            process.kill()
            process.wait()

    def _attempt(self, rules: Rules, run: Run) -> Outcome:
        # A death may have come from outside, so the run gets a second chance.
        status = 0
        for _ in range(2):
            reply = self._ask(rules, run)
            if isinstance(reply, Outcome):
                return reply
            if (status := reply) == -getattr(signal, "SIGALRM", 14):
                message = "overran its time and was killed"
                return ended(run, Status.TIME_LIMIT, message, seconds=rules.stop.seconds)
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return ended(run, Status.FAILED, f"its process died twice ({cause})")

    def _ask(self, rules: Rules, run: Run) -> Outcome | int:
        """The worker's reply, or its exit status."""
        if self._closed:
            raise Closed
        process = self._process = self._process or _start(rules.threads)
        assert process.stdin and process.stdout
        try:
            # Pickled twice, so that the worker can take it in before it has imported anything.
            pickle.dump(pickle.dumps((rules, run, self.shipped)), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            with suppress(OSError):
                process.stdin.close()
            process.stdout.close()
            status, self._process = process.wait(), None
            if self._closed:
                raise Closed from None
            return status


def _start(threads: int) -> subprocess.Popen[bytes]:
    # The variables reach the libraries that load after threadpoolctl has looked.
    environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads))
    command = [sys.executable, "-P", "-m", "saddlebench.experiment.worker"]
    # In a session of its own, so that Ctrl-C reaches only the command, which then ends it.
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, start_new_session=True
    )
