"""Read a results folder, finished or not."""

import csv
from functools import cached_property
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from saddlebench.errors import InputError, unknown
from saddlebench.experiment.layout import files_by_key, read_manifest, read_records

_FIRST = ["instance", "solver", "replication", "status", "iterations", "oracle_calls", "seconds", "objective"]
_FIRST += ["reference_objective", "rel_error", "infeasibility", "residual"]
_LAST = ["reference_accuracy", "reference_solver", "reference_note", "threads", "message", "key"]
_TEXT = ("reference_solver", "reference_note", "message")


class Results:
    """`summary` has one row per stored run, and `manifest` says how they came about."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = read_manifest(folder)
        self.summary = self._summary()

    def __repr__(self) -> str:
        return f"<Results of {self.manifest['config']['name']!r}: {len(self.summary)} runs>"

    def trace(
        self, instance: str | None = None, solver: str | None = None, replication: int = 0
    ) -> pd.DataFrame:
        """One run's recorded iterates. A name may be left out where the experiment has only one."""
        table = pd.DataFrame(read_trace(self._file("traces", instance, solver, replication)))
        counts = [name for name in table if name == "iteration" or name.endswith("_calls")]
        return table.fillna(dict.fromkeys(counts, 0)).astype(dict.fromkeys(counts, int))

    def solution(
        self, instance: str | None = None, solver: str | None = None, replication: int = 0
    ) -> tuple[np.ndarray, np.ndarray]:
        """The (x, y) at which one run ended."""
        with np.load(self._file("solutions", instance, solver, replication)) as stored:
            return stored["x"], stored["y"]

    def model(self, instance: str | None = None, solver: str | None = None, replication: int = 0) -> Any:
        """The fitted model of one run, which predicts. It reads the data again, so that must be unchanged."""
        from saddlebench.experiment.perform import stored_problem

        (x, y), last = (
            self.solution(instance, solver, replication),
            self.trace(instance, solver, replication).iloc[-1],
        )
        described = self.manifest["instances"][self._choose("instance", instance)]
        problem = stored_problem(described, self.manifest["config"]["seed"], replication)
        same = (x.shape, y.shape) == tuple(each.shape for each in problem.start())
        if not (
            same
            and np.isclose(
                problem.in_own_sense(problem.objective(problem.at(x), y)),
                last.objective,
                rtol=1e-9,
                atol=1e-12,
            )
        ):
            raise InputError(f"{self.folder}: the data has changed since this run; run the config again")
        return problem.model(x, y)

    @cached_property
    def files(self) -> dict[str, dict[str, Path]]:
        """The traces and the solutions, each by the `key` column of the summary."""
        return {part: files_by_key(self.folder, part) for part in ("traces", "solutions")}

    def _choose(self, what: str, name: str | None) -> str:
        known = self.manifest[f"{what}s"]
        if name is None and len(known) > 1:
            raise InputError(f"name the {what}: one of {', '.join(known)}")
        if name is not None and name not in known:
            raise InputError(unknown(what, name, known))
        return next(iter(known)) if name is None else name

    def _file(self, part: str, instance: str | None, solver: str | None, replication: int) -> Path:
        instance, solver, rows = (
            self._choose("instance", instance),
            self._choose("solver", solver),
            self.summary,
        )
        keys = rows.key[
            (rows.instance == instance) & (rows.solver == solver) & (rows.replication == replication)
        ]
        if keys.empty or keys.iloc[0] not in self.files[part]:
            raise InputError(
                f"{self.folder}: no iterates of {solver} on {instance}, replication {replication}"
            )
        return self.files[part][keys.iloc[0]]

    def _summary(self) -> pd.DataFrame:
        manifest = self.manifest
        records = read_records(self.folder, manifest["runs"])
        names = product(manifest["instances"], range(manifest["config"]["replications"]), manifest["solvers"])
        rows: list[dict[str, Any]] = [
            manifest["instances"][instance]["varied"]
            | records[key]
            | {"instance": instance, "solver": solver, "replication": replication, "key": key}
            for key, (instance, replication, solver) in zip(manifest["runs"], names, strict=True)
            if key in records
        ]
        present = {name: 0 for row in rows for name in row}
        middle = [name for name in present if name not in _FIRST + _LAST]
        table = pd.DataFrame(rows, columns=_FIRST + middle + _LAST)
        empty = [name for name in table.columns[4:-1] if name not in _TEXT and table[name].isna().all()]
        return table.astype(dict.fromkeys(empty, float)).assign(
            **{name: table[name].astype(object).fillna("").astype(str) for name in _TEXT}
        )


def read_trace(path: Path) -> dict[str, np.ndarray]:
    """The columns of a trace file, to the last bit."""
    try:
        header, *lines = csv.reader(path.read_text(encoding="utf-8").splitlines())
        values = np.array([[float(cell or "nan") for cell in line] for line in lines])
        return dict(zip(header, values.T, strict=True))
    except ValueError:
        raise InputError(f"{path}: damaged; delete it and run the config again") from None


def load_results(folder: str | PathLike[str]) -> Results:
    """Open what `saddlebench run` stored."""
    return Results(Path(folder))
