"""The tables of a report."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from saddlebench.experiment.outputs import Table
from saddlebench.report.curves import slope
from saddlebench.report.measures import show, title
from saddlebench.report.race import Race, cost_to
from saddlebench.report.sheet import Sheet
from saddlebench.report.study import Study

_FLOOR_NOTE = "<x: below x, the accuracy of the reference."


def _pairs(study: Study) -> list[tuple[str, str]]:
    return [(i, s) for i in study.instances for s in study.solvers if study.of(i, s)]


def _median(values: list[float]) -> float:
    known = [value for value in values if not np.isnan(value)]
    return float(np.median(known)) if known else np.nan


def overview(study: Study) -> Sheet:
    """How each solver ended on each instance."""
    error = study.measures[0] if study.measures else "rel_error"
    wanted = {
        "infeasibility": study.stored.infeasibility.max() > 0,
        "objective": error != "rel_error",
        "test_accuracy": "test_accuracy" in study.stored,
    }
    measures = ["iterations", "oracle_calls", "seconds", error, *(name for name in wanted if wanted[name])]
    measures = list(dict.fromkeys(measures))
    rows, data = [], []
    for instance, solver in _pairs(study):
        runs, label = study.of(instance, solver), study.chosen.get((instance, solver), solver)
        counts = Counter(run.row["status"] for run in runs)
        status = ", ".join(name if len(counts) == 1 else f"{count} {name}" for name, count in counts.items())
        values = {name: _median([run.value(name) for run in runs]) for name in measures}
        rows.append(
            [instance, label, status, *(show(k, v, study.floor(instance, k)) for k, v in values.items())]
        )
        data.append({"instance": instance, "solver": label, "status": status, **values})
    replications = study.config["replications"]
    note = f"Medians over {replications} replications. " if replications > 1 else ""
    if any(cell.startswith("<") for row in rows for cell in row[3:]):
        note += _FLOOR_NOTE
    header = ["instance", "solver", "status", *measures]
    return Sheet(
        "overview", "Where the runs ended", header, rows, pd.DataFrame(data, columns=header), 3, note
    )


def checkpoints(study: Study, table: Table) -> Sheet:
    """Means at chosen iterations, with the paper's values in brackets."""
    for measure in table.measure:
        study.check_measure(measure)
    rows, data = [], []
    for solver in study.solvers:
        for instance in filter(lambda name: study.of(name, solver), study.instances):
            for position, k in enumerate(table.at):
                record: dict[str, Any] = {"solver": solver, "instance": instance, "iteration": k}
                cells = [solver, instance, str(k)]
                for measure in table.measure:
                    values = [run.value(measure, k) for run in study.of(instance, solver)]
                    record |= {
                        measure: np.mean(values),
                        f"{measure}_min": min(values),
                        f"{measure}_max": max(values),
                    }
                    if limit := study.floor(instance, measure):
                        record[f"{measure}_floor"] = limit
                    cells.append(show(measure, record[measure], limit))
                    if printed := table.paper.get(solver, {}).get(instance, {}).get(measure):
                        record[f"{measure}_paper"] = printed[position]
                        cells[-1] += f" ({show(measure, printed[position])})"
                rows.append(cells)
                data.append(record)
    note = f"Means over {study.config['replications']} replications. "
    note += f"In brackets: the paper's value. {_FLOOR_NOTE}" if table.paper else _FLOOR_NOTE
    header = ["solver", "instance", "k", *map(title, table.measure)]
    return Sheet(table.name, table.title or table.name, header, rows, pd.DataFrame(data), 2, note)


def winners(study: Study, target: float) -> Sheet:
    """Which solver reached which accuracy first, on what."""
    levels = sorted({target, *(level for level in (1e-3, 1e-6) if level > target)}, reverse=True)
    rows, data = [], []
    for instance in study.present:
        solvers = [solver for solver in study.solvers if study.of(instance, solver)]
        cells = [instance]
        for level in levels:
            times = {
                s: _median([cost_to(run, level, "seconds") for run in study.of(instance, s)]) for s in solvers
            }
            first, *others = sorted(times, key=times.__getitem__)
            if np.isinf(times[first]) or (others and times[others[0]] == times[first]):
                cells.append("none" if np.isinf(times[first]) else "a tie")
                continue
            lead = times[others[0]] / times[first] if others and times[first] else np.inf
            cells.append(
                f"{first}, {times[first]:.3g} s" + (f" ({lead:.1f}x ahead)" if lead < np.inf else "")
            )
            data.append({"instance": instance, "accuracy": level, "solver": first, "seconds": times[first]})
        rows.append(cells)
    header = ["instance", *(f"first to {level:.0e}" for level in levels)]
    note = "By median seconds to the first recorded iterate whose objective error and infeasibility are that small. "
    note += "A conic solver shows only where it ends, unless it has `history: true`."
    frame = pd.DataFrame(data, columns=["instance", "accuracy", "solver", "seconds"])
    return Sheet("winners", "Who got there first", header, rows, frame, len(header), note)


def ranking(races: dict[str, Race], target: float, shifts: dict[str, float]) -> Sheet:
    """Solvers by their shifted geometric mean of seconds."""
    timed = races["seconds"]
    frame = pd.DataFrame({"solver": timed.solvers, "solved": np.isfinite(timed.costs).sum(axis=1)})
    for cost, race in races.items():
        frame[cost] = frame.solver.map(dict(zip(race.solvers, race.shifted_means(shifts[cost]), strict=True)))
    frame = frame.sort_values(["seconds", "solved"], ascending=[True, False])
    rows = [
        [
            row["solver"],
            f"{row['solved']} of {timed.costs.shape[1]}",
            *(show(cost, row[cost]) for cost in races),
        ]
        for row in frame.to_dict("records")
    ]
    terms = (
        f"{title(c)}: shift {shifts[c]:g}, unsolved runs charged {race.limit:.4g}"
        for c, race in races.items()
    )
    header = ["solver", "solved", *map(title, races)]
    heading = f"Shifted geometric means of the cost to reach {target:.0e}"
    return Sheet("ranking", heading, header, rows, frame, 1, "; ".join(terms).capitalize() + ".")


def rates(study: Study) -> Sheet:
    """Fitted powers of k."""
    measure, data = study.measures[0], []
    for instance, solver in _pairs(study):
        fits = [
            slope(run, measure, floor=10 * study.floor(instance, measure))
            for run in study.of(instance, solver)
        ]
        if fits := [fit for fit in fits if not np.isnan(fit)]:
            data.append([instance, solver, float(np.median(fits)), min(fits), max(fits)])
    header = ["instance", "solver", "slope", "least", "greatest"]
    rows = [[*row[:2], *(f"{value:.2f}" for value in row[2:])] for row in data]
    note = "The slope p of error ~ k^p over the last decade of iterations; far below -2 it signals a linear rate."
    heading = f"Fitted rates of the {title(measure)}"
    return Sheet("rates", heading, header, rows, pd.DataFrame(data, columns=header), 2, note)  # type: ignore[arg-type]


def troubles(study: Study) -> Sheet:
    """Runs that failed, diverged, were skipped or were killed, with their reasons."""
    stored, header = study.stored, ["instance", "solver", "status", "message"]
    chosen = stored[stored.status.isin(["failed", "diverged", "skipped"]) | (stored.message != "")]
    frame = chosen.groupby(header, sort=False).size().rename("runs").reset_index()
    rows = [list(map(str, row)) for row in frame.itertuples(index=False)]
    return Sheet("troubles", "Runs that did not finish", [*header, "runs"], rows, frame, 4)


def reference_lines(study: Study) -> list[str]:
    """Which references ran, how accurate they are, and why those."""
    lines = []
    cases = study.stored.drop_duplicates(["instance", "replication", "reference_solver"])
    for name, rows in cases.groupby("reference_solver", sort=False):
        notes = list(dict.fromkeys(part for note in rows.reference_note for part in note.split("; ") if part))
        why = notes if len(notes) <= 3 else [*notes[:3], "and so on"]
        if name:
            accuracy = f"accurate to {rows.reference_accuracy.max():.0e} by our residual"
            lines.append("; ".join([f"Reference for {len(rows)} problem(s): {name}, {accuracy}", *why]) + ".")
        elif why:
            lines.append(f"{len(rows)} problem(s) have {'; '.join(why)}.")
    return lines
