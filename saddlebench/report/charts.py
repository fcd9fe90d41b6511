"""The data behind the charts of an HTML page."""

from typing import Any

import numpy as np

from saddlebench.report.curves import progress
from saddlebench.report.measures import decays, title
from saddlebench.report.race import Race
from saddlebench.report.study import Study
from saddlebench.report.style import styles

MAX_INSTANCES = 40


def chart_data(study: Study, races: dict[str, Race]) -> dict[str, Any]:
    """Curves by instance, measure, axis and solver; and the performance profiles."""
    profiles = {}
    for cost, race in races.items():
        factors, shares = race.profile()
        profiles[cost] = {
            "x": _short(factors),
            "shares": dict(zip(race.solvers, map(_short, shares), strict=True)),
        }
    return {
        "solvers": [{"label": label, **vars(style)} for label, style in styles(study.solvers).items()],
        "measures": [{"name": name, "title": title(name), "log": decays(name)} for name in study.measures],
        "axes": [{"name": name, "title": title(name)} for name in study.axes],
        "instances": [
            {
                "name": instance,
                "floors": {measure: study.floor(instance, measure) for measure in study.measures},
                "curves": {
                    measure: _curves(study, instance, measure) for measure in [*study.measures, "bound"]
                },
            }
            for instance in study.present[:MAX_INSTANCES]
        ],
        "profiles": profiles,
    }


def _curves(study: Study, instance: str, measure: str) -> dict[str, Any]:
    def one(solver: str, axis: str) -> dict[str, Any] | None:
        curve = progress(study.of(instance, solver), measure, axis, points=80)
        return (
            {key: _short(values) for key, values in vars(curve).items()} if curve and curve.x.any() else None
        )

    return {axis: [one(solver, axis) for solver in study.solvers] for axis in study.axes}


def _short(values: np.ndarray) -> list[float]:
    return [float(f"{value:.5g}") for value in values.tolist()]
