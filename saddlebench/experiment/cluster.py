"""Spread cases over a Dask cluster whose workers share no disk with the client."""

import pickle
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

from saddlebench.errors import InputError
from saddlebench.experiment.keys import code_version, files_in
from saddlebench.experiment.perform import ended
from saddlebench.experiment.supervisor import Supervisor
from saddlebench.experiment.tasks import Case, Outcome
from saddlebench.files import bundled, write_atomically
from saddlebench.solvers.result import Status


def run_on_cluster(cases: list[Case], address: str, deliver: Callable[[Outcome], None]) -> None:
    """One task per case. Outcomes come back through a queue, so that each is stored as its run ends."""
    try:
        from distributed import Client, Queue
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install the `cluster` extra: pip install '.[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers there ({error})") from None
    with client:
        outcomes, code = Queue(), code_version()
        # As a task's result the files travel once per worker, and are sent again if that worker is lost.
        files: Any = client.submit(dict, list(_user_files(cases).items()), pure=False)
        # Their key goes as bytes, since Dask would replace the text by the files themselves.
        pending = {
            client.submit(
                _run_case, pickle.dumps(case), files, files.key.encode(), outcomes, code, pure=False
            ): case
            for case in cases
        }
        delivered: set[str] = set()
        while pending:
            # Looked at before the queue, which by then holds all their outcomes.
            done = [future for future in pending if future.done()]
            for message in outcomes.get(batch=True):
                outcome = pickle.loads(message)
                delivered.add(outcome.key)
                deliver(outcome)
            for future in done:
                reason = future.exception() if future.status == "error" else future.status
                for run in (run for run in pending.pop(future).runs if run.key not in delivered):
                    deliver(ended(run, Status.FAILED, f"on the cluster: {reason}"))
            time.sleep(0.05)


def _user_files(cases: list[Case]) -> dict[str, bytes]:
    """The data and code that workers do not have, by the name that the config gives them."""
    owners = {id(each): each for case in cases for run in case.runs for each in (run.instance, run.solver)}
    paths = files_in(
        [member for each in owners.values() for member in (*vars(each).values(), *each.options.values())]
    )
    return {name: path.read_bytes() for name, path in paths.items() if path.parent != bundled("datasets")}


def _run_case(
    case: bytes, files: dict[str, bytes], files_key: bytes, outcomes: Any, code: list[str | None]
) -> None:
    from distributed import get_worker

    if code != code_version():
        raise RuntimeError("a worker has other versions of saddlebench or its libraries; install the same")
    if (workplace := _workplaces.get(place := (outcomes.name, threading.get_ident()))) is None:
        workplace = _workplaces[place] = _Workplace(files)
        threading.Thread(
            target=_clear_after, args=(place, files_key.decode(), get_worker()), daemon=True
        ).start()
    workplace.supervisor.run(pickle.loads(case), lambda outcome: outcomes.put(pickle.dumps(outcome)))


class _Workplace:
    """On a worker: one thread's supervisor and its copies of the client's files, kept from case to case."""

    def __init__(self, files: dict[str, bytes]) -> None:
        self.folder, shipped = tempfile.TemporaryDirectory(prefix="saddlebench-"), {}
        for name, content in files.items():
            parts = (part.replace(":", "") for part in PurePath(name).parts if part.strip("/\\."))
            shipped[name] = Path(self.folder.name, *parts)
            write_atomically(shipped[name], content)
        self.supervisor = Supervisor(shipped)


_workplaces: dict[tuple[str, int], _Workplace] = {}


def _clear_after(place: tuple[str, int], files_key: str, worker: Any) -> None:
    """The scheduler forgets the client's files when the client goes, however it goes. Then we stop too."""
    while files_key in worker.data:
        time.sleep(0.25)
    workplace = _workplaces.pop(place)
    workplace.supervisor.close()
    workplace.folder.cleanup()
