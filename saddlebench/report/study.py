"""The runs that a report is about: of one folder or several, with each tuned grid reduced to its best."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from saddlebench.errors import InputError, unknown
from saddlebench.experiment.outputs import Claims, Figure, Table
from saddlebench.experiment.results import Results, read_trace
from saddlebench.report.measures import floor

COSTS = ("iterations", "oracle_calls", "seconds")
Trace = dict[str, np.ndarray]


@dataclass(frozen=True)
class Run:
    """`row` is the run's line of the summary."""

    row: dict[str, Any]
    path: Path | None

    @cached_property
    def trace(self) -> Trace:
        columns = read_trace(self.path) if self.path else {}
        return {"iterations" if name == "iteration" else name: values for name, values in columns.items()}

    def value(self, measure: str, iteration: int | None = None) -> float:
        """At an iteration, or at the end. A run that met its tolerance earlier keeps its last value."""
        if iteration is None or (self.row["iterations"] < iteration and self.succeeded):
            return float(self.row.get(measure, np.nan))
        found = np.flatnonzero(self.trace.get("iterations", np.empty(0)) == iteration)
        return float(self.trace[measure][found[0]]) if len(found) and measure in self.trace else np.nan

    @property
    def succeeded(self) -> bool:
        return self.row["status"] in ("converged", "reached_reference")


class Study:
    def __init__(self, folders: Sequence[Results], only: Sequence[str] = ()) -> None:
        self.results, first = list(folders), folders[0].manifest
        self.config: dict[str, Any] = first["config"]
        self.claims = Claims.model_validate(first["claims"])
        self.figures = [Figure.model_validate(each) for each in self.config["figures"]]
        self.tables = [Table.model_validate(each) for each in self.config["tables"]]
        self.planned = sum(len(results.manifest["runs"]) for results in folders)
        self.stored = pd.concat([results.summary for results in folders], ignore_index=True)
        self.instances: dict[str, Any] = {k: v for r in folders for k, v in r.manifest["instances"].items()}
        self.solvers: dict[str, Any] = {}
        self.runs: dict[tuple[str, str], list[Run]] = {}
        self.chosen: dict[tuple[str, str], str] = {}  # the best member of each tuned grid
        groups = [each["group"] for results in folders for each in results.manifest["solvers"].values()]
        for name in set(only) - set(groups):
            raise InputError(unknown("solver", name, groups))
        for results, tag in zip(folders, _tags(folders), strict=True):
            self._add(results, tag, only)

    def _add(self, results: Results, tag: str, only: Sequence[str]) -> None:
        solvers = {k: v for k, v in results.manifest["solvers"].items() if not only or v["group"] in only}
        members: dict[tuple[str, str], dict[str, list[Run]]] = {}
        for row in results.summary.to_dict("records"):
            if row["solver"] in solvers and row["status"] != "skipped":
                group = members.setdefault((row["instance"], solvers[row["solver"]]["group"]), {})
                group.setdefault(row["solver"], []).append(Run(row, results.files["traces"].get(row["key"])))
        for (instance, name), group in members.items():
            best = next(iter(group))
            if measure := solvers[best]["best_of"]:
                best = min(group, key=lambda label: _score(group[label], measure))
                self.chosen[instance, name + tag] = best
            self.runs[instance, name + tag] = group[best]
        present = {name for _, name in members}
        for solver in solvers.values():
            if solver["group"] in present:
                self.solvers.setdefault(solver["group"] + tag, solver)

    @cached_property
    def present(self) -> list[str]:
        """The instances that have any runs."""
        having = {instance for instance, _ in self.runs}
        return [name for name in self.instances if name in having]

    def of(self, instance: str, solver: str) -> list[Run]:
        """One run per replication."""
        return self.runs.get((instance, solver), [])

    def floor(self, instance: str, measure: str) -> float:
        """Of the least accurate reference among the instance's replications."""
        return floor(measure, self._accuracies.get(instance, np.nan))

    @cached_property
    def _accuracies(self) -> dict[str, float]:
        return dict(self.stored.groupby("instance").reference_accuracy.max())

    @cached_property
    def measures(self) -> list[str]:
        """The traced measures that have values, the default one first."""
        traced = {name: 0 for runs in self.runs.values() for name in runs[0].trace}
        names = [name for name in traced if name in self.stored and self.stored[name].notna().any()]
        names = [name for name in names if name not in self.axes and name != "bound"]
        return sorted(names, key=lambda name: (name != "rel_error", name != "gap", name != "residual"))

    @cached_property
    def axes(self) -> list[str]:
        return [*COSTS, *(name for name in self.stored if name.endswith("_calls") and name not in COSTS)]

    def check_measure(self, measure: str) -> None:
        if measure not in self.measures + self.axes:
            raise InputError(unknown("measure", measure, self.measures + self.axes))


def _score(runs: list[Run], measure: str) -> float:
    if not any(measure in run.row for run in runs):
        raise InputError(f"best_of: {unknown('measure', measure, runs[0].row)}")
    values = np.array([run.value(measure) for run in runs])
    broken = any(run.row["status"] in ("failed", "diverged") for run in runs) or np.isnan(values).any()
    return np.inf if broken else float((-values if measure == "test_accuracy" else values).mean())


def _tags(folders: Sequence[Results]) -> list[str]:
    """What tells the solvers of one folder from those of another."""
    names = [results.folder.resolve().name for results in folders]
    if len(set(names)) < len(names):
        names = [f"{number}: {name}" for number, name in enumerate(names, start=1)]
    return [f" [{name}]" for name in names] if len(names) > 1 else [""]
