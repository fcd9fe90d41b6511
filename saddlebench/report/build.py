"""Write a study's tables, figures and report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from saddlebench.errors import InputError
from saddlebench.experiment.outputs import Figure
from saddlebench.report import tables
from saddlebench.report.charts import chart_data
from saddlebench.report.figures import draw_figure, draw_profiles
from saddlebench.report.forks import shared_out
from saddlebench.report.pages import write_page
from saddlebench.report.race import DEFAULT_SHIFTS, Race, default_target
from saddlebench.report.sheet import Sheet
from saddlebench.report.study import COSTS, Study
from saddlebench.report.verdicts import judge


@dataclass(frozen=True)
class Wishes:
    """What `saddlebench plot` can change. Measures or axes replace the config's own figures."""

    measures: Sequence[str] = ()
    axes: Sequence[str] = ()
    formats: Sequence[str] = ("png", "pdf")
    bound: bool = False
    target: float | None = None
    shifts: dict[str, float] = field(default_factory=dict)


def write_report(study: Study, folder: Path, wishes: Wishes, jobs: int = 1) -> list[str]:
    """Returns why any of the config's own figures and tables could not be made; the rest are written."""
    faults: list[str] = []

    def attempt(name: str, work: Callable[..., object], *arguments: object) -> object:
        try:
            return work(study, *arguments)
        except InputError as error:
            if wishes.measures or wishes.axes:
                raise
            faults.append(f"{name}: {error}")
            return None

    target = wishes.target or default_target(study)
    races = {cost: Race.of(study, cost, target) for cost in DEFAULT_SHIFTS} if study.measures else {}
    races = {cost: race for cost, race in races.items() if race.solvers}
    sheets, winners = [tables.overview(study)], tables.winners(study, target)
    ranking = tables.ranking(races, target, DEFAULT_SHIFTS | wishes.shifts) if races else None
    if ranking:
        into, formats = folder / "figures", wishes.formats
        drawings: dict[str, Callable[[Study], object]] = {
            each.name: partial(draw_figure, figure=each, folder=into, formats=formats)
            for each in _figures(study, wishes)
        }
        if len(study.solvers) > 1 and np.isfinite(races["seconds"].costs).any():
            drawings["profiles"] = partial(
                draw_profiles, races=races, target=target, folder=into, formats=formats
            )
        for name in shared_out(list(drawings), lambda name: drawings[name](study), jobs):
            attempt(name, drawings[name])
        made = (attempt(table.name, tables.checkpoints, table) for table in study.tables)
        sheets += [ranking, *(sheet for sheet in made if isinstance(sheet, Sheet)), tables.rates(study)]
    for sheet in (winners, *sheets):
        sheet.save(folder / "tables")
    write_page(
        folder / "report.html",
        "report.html",
        study=study,
        answer=_answer(ranking, target),
        warnings=shortfalls(study) + faults,
        winners=winners,
        charts=chart_data(study, races),
        verdicts=[judge(study, claim) for claim in study.claims.claims] if len(study.results) == 1 else [],
        sheets=[*sheets, tables.troubles(study)],
        references=study.results[0].manifest["notes"] + tables.reference_lines(study),
    )
    return faults


def shortfalls(study: Study) -> list[str]:
    """Every way in which these results are less than they might be taken for."""
    headings = {"stand_in": "Stand-in", "reduced": "Reduced size"}
    lines = [f"{heading}: {study.config[key]}" for key, heading in headings.items() if study.config[key]]
    if len(study.stored) < study.planned:
        lines.append(
            f"Only {len(study.stored)} of {study.planned} runs are stored; run the config again for the rest."
        )
    return lines


def _figures(study: Study, wishes: Wishes) -> list[Figure]:
    if study.figures and not (wishes.measures or wishes.axes or wishes.bound):
        return study.figures
    if wishes.bound and "saddle_gap" not in study.measures:
        raise InputError(
            "--bound: the theorems are about averaged iterates; run a solver with `output: average`"
        )
    return [
        Figure(name=f"{measure}-{axis}", measure=[measure], axis=axis, bound=wishes.bound)
        for measure in wishes.measures or ["saddle_gap" if wishes.bound else study.measures[0]]
        for axis in wishes.axes or COSTS
    ]


def _answer(ranking: Sheet | None, target: float) -> str:
    if ranking is None or not ranking.data.solved.any():
        return f"No solver reached an accuracy of {target:.0e}."
    (name, solved, seconds, *_), *others = (row for row in ranking.rows if not row[1].startswith("0 "))
    rest = f" Next is {others[0][0]}, with {others[0][1]} in {others[0][2]} s." if others else ""
    return f"{name} reaches {target:.0e} first: it solves {solved} problems, in a mean of {seconds} s.{rest}"
