"""Mean and range over replications, as figures and charts draw them."""

from dataclasses import dataclass

import numpy as np

from saddlebench.report.study import Run, Study


@dataclass(frozen=True)
class Curve:
    x: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray


def progress(runs: list[Run], measure: str, axis: str, points: int = 240) -> Curve | None:
    """Against a cost. Records are joined as on a log axis, and after its last a run keeps its value."""
    pairs = []
    for trace in (run.trace for run in runs if measure in run.trace and axis in run.trace):
        keep = (trace["iterations"] > 0) & np.isfinite(trace[measure]) & np.isfinite(trace[axis])
        order = np.argsort(trace[axis][keep], kind="stable")
        if keep.any():
            pairs.append((trace[axis][keep][order], trace[measure][keep][order]))
    if not pairs:
        return None
    grid = np.unique(np.concatenate([costs for costs, _ in pairs]))
    grid = grid[grid >= max(costs[0] for costs, _ in pairs)]
    grid = grid[np.unique(np.linspace(0, len(grid) - 1, points).round().astype(int))]
    held = np.array([_between(grid, costs, values) for costs, values in pairs])
    return Curve(grid, held.mean(axis=0), held.min(axis=0), held.max(axis=0))


def _between(grid: np.ndarray, costs: np.ndarray, values: np.ndarray) -> np.ndarray:
    if (values < 0).any():
        return np.interp(grid, costs, values)
    joined = np.exp(np.interp(grid, costs, np.log(np.maximum(values, 1e-300))))
    return np.where(joined > 1e-30, joined, 0.0)  # on the way to or from an exact zero


def sweep(study: Study, instances: list[str], solver: str, measure: str, key: str) -> Curve | None:
    """Final values against a problem key that the grid varies."""
    points = sorted(
        (study.instances[name]["varied"][key], [run.value(measure) for run in study.of(name, solver)])
        for name in instances
        if study.of(name, solver)
    )
    if not points:
        return None
    spread = (np.array([reduce(values) for _, values in points]) for reduce in (np.mean, np.min, np.max))
    return Curve(np.array([x for x, _ in points]), *spread)


def slope(run: Run, measure: str, window: tuple[int, int] | None = None, floor: float = 0.0) -> float:
    """Of log measure over log iteration, by least squares; by default over the last decade above the floor."""
    if measure not in run.trace:
        return np.nan
    k, values = run.trace["iterations"], run.trace[measure]
    keep = (k > 0) & (values > floor) & np.isfinite(values)
    first, last = window or (k[keep].max(initial=0) / 10, np.inf)
    keep &= (k >= first) & (k <= last)
    return float(np.polyfit(np.log(k[keep]), np.log(values[keep]), 1)[0]) if len(set(k[keep])) > 2 else np.nan
