"""Write the results folder so that no interruption loses a finished run."""

import csv
import io
import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout
from pydantic_core import to_jsonable_python

from saddlebench.errors import InputError
from saddlebench.experiment.layout import (
    EARLIER,
    FORMAT_VERSION,
    MANIFEST,
    PARTS,
    SUMMARY,
    files_by_key,
    read_manifest,
    read_records,
)
from saddlebench.experiment.machine import describe_machine
from saddlebench.experiment.plan import Plan
from saddlebench.experiment.tasks import Outcome, Run
from saddlebench.files import slug, write_atomically


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other commands out of the folder. The lock ends with the process, however that ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder}: another command is writing here; wait for it, or use --out") from None
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}); choose another with --out"
        ) from None
    with lock:
        yield


class Store:
    def __init__(self, folder: Path, plan: Plan) -> None:
        self.folder, self.plan = folder, plan
        self._stems = {
            run.key: f"{slug(run.instance.name)}_{slug(run.solver.label)}_{run.replication}_{run.key}"
            for run in plan.runs
        }

    def check_owner(self, fresh: bool) -> None:
        """Refuse a folder that holds another experiment, or files of ours in name only."""
        if (self.folder / MANIFEST).exists():
            stored = read_manifest(self.folder)["config"]["name"]
            if stored != self.plan.config.name and not fresh:
                raise InputError(
                    f"{self.folder} holds the results of {stored!r}, not {self.plan.config.name!r}; "
                    f"choose another folder with --out, or pass --fresh to move them to {EARLIER}/"
                )
        elif not files_by_key(self.folder, "runs"):
            for name in (SUMMARY, "report.html", "tables", "figures", *PARTS):
                if (self.folder / name).exists():
                    raise InputError(f"{self.folder} has a {name} that is not ours; choose another --out")

    def missing(self) -> list[Run]:
        """Runs without a stored result. Failed runs are tried again, as are those a licence held back."""
        records = read_records(self.folder, list(self._stems))
        parts = [files_by_key(self.folder, part) for part in PARTS]

        def is_done(run: Run) -> bool:
            record = records.get(run.key)
            if record is None or record["status"] == "failed":
                return False
            if record["status"] == "skipped":
                return record["message"].startswith("needs") or bool(run.solver.method.method().unavailable())
            return "objective" not in record or all(run.key in files for files in parts)

        return [run for run in self.plan.runs if not is_done(run)]

    def open(self, fresh: bool) -> int:
        """Make the folder match the plan. Returns how many runs of another config were set aside."""
        for leftover in self.folder.rglob(".*.partial"):
            leftover.unlink()
        stored = files_by_key(self.folder, "runs")
        aside = sum(
            key not in self._stems and path.parent.parent == self.folder for key, path in stored.items()
        )
        if aside and (self.folder / MANIFEST).exists():
            stamp = datetime.now(UTC).strftime("%Y%m%dT%H%M%S%f")
            for name in filter(lambda name: (self.folder / name).exists(), (MANIFEST, SUMMARY)):
                write_atomically(self.folder / EARLIER / f"{stamp}-{name}", (self.folder / name).read_bytes())
        write_atomically(self.folder / MANIFEST, json.dumps(_manifest(self.plan), indent=1) + "\n")
        for part, suffix in reversed(PARTS.items()):
            for key, path in files_by_key(self.folder, part).items():
                if key not in self._stems:
                    _move(path, self.folder / EARLIER / part / path.name)
                elif fresh:
                    path.unlink()
                else:
                    _move(path, self.folder / part / f"{self._stems[key]}{suffix}")
        return aside

    def save(self, outcome: Outcome) -> None:
        contents: dict[str, bytes | str] = {}
        if outcome.trace:
            text, binary = io.StringIO(), io.BytesIO()
            writer = csv.DictWriter(
                text, list({name: 0 for row in outcome.trace for name in row}), lineterminator="\n"
            )
            writer.writeheader()
            writer.writerows(outcome.trace)
            np.savez(binary, allow_pickle=False, **outcome.solution)
            contents = {"traces": text.getvalue(), "solutions": binary.getvalue()}
        contents["runs"] = json.dumps({name: _json_value(value) for name, value in outcome.fields.items()})
        for part, content in contents.items():
            write_atomically(self.folder / part / f"{self._stems[outcome.key]}{PARTS[part]}", content)


def _move(source: Path, target: Path) -> None:
    if source != target:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)


def _json_value(value: Any) -> Any:
    plain = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(plain, float) and not math.isfinite(plain) else plain


def _manifest(plan: Plan) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        return to_jsonable_python(value, inf_nan_mode="strings", fallback=repr)

    def resolved(options: dict[str, Any]) -> Any:
        return plain({name.removesuffix("_"): value for name, value in options.items()})

    return {
        "format_version": FORMAT_VERSION,
        "config": plain(plan.config),
        "claims": plain(plan.claims.model_dump(exclude_defaults=True)),
        "notes": plan.notes,
        "threads": plan.rules.threads,
        **describe_machine(),
        "instances": {
            each.name: {
                "kind": each.family.name,
                "file": each.family.path,
                "options": resolved(each.options),
                "varied": plain(each.varied),
            }
            for each in plan.instances
        },
        "solvers": {
            each.label: {
                "method": each.method.name,
                "options": resolved(each.options),
                "changed": each.changed,
                "group": each.group,
                "best_of": each.best_of,
            }
            for each in plan.solvers
        },
        # In the order instance, replication, solver.
        "runs": [run.key for run in plan.runs],
    }
