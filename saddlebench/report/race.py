"""Who reaches an accuracy first: costs to a target, performance profiles and shifted geometric means."""

from dataclasses import dataclass

import numpy as np

from saddlebench.report.study import Run, Study, Trace

DEFAULT_SHIFTS = {"seconds": 0.01, "oracle_calls": 10.0}


def errors(trace: Trace) -> np.ndarray:
    """The worse of objective error and infeasibility; without a reference, the solver's own residual."""
    judged = np.maximum(trace["rel_error"], trace["infeasibility"])
    return np.where(np.isnan(trace["rel_error"]), trace["residual"], judged)


def cost_to(run: Run, target: float, cost: str, measure: str | None = None) -> float:
    """The cost at the first recorded iterate within `target`; infinite if there is none."""
    if not run.trace or (measure and measure not in run.trace):
        return np.inf
    within = (run.trace[measure] if measure else errors(run.trace)) <= target
    if measure is None and run.succeeded and run.row["residual"] <= target:
        within[-1] = True  # a certificate counts even where the reference is too rough to confirm it
    return float(run.trace[cost][within].min(initial=np.inf))


def default_target(study: Study) -> float:
    stop = study.config["stop"]
    return float(stop["reference_error"] or stop["tolerance"] or 1e-6)


@dataclass(frozen=True)
class Race:
    """`costs` is (solvers, problems), infinite where unsolved. A problem is one replication of an instance."""

    solvers: list[str]
    costs: np.ndarray
    limit: float

    @classmethod
    def of(cls, study: Study, cost: str, target: float) -> "Race":
        """Solvers that make no oracle calls, the conic ones, race by seconds only."""
        runs = [(solver, run) for (_, solver), each in study.runs.items() for run in each]
        spent = {solver for solver, run in runs if cost == "seconds" or run.row[cost] > 0}
        rows = {solver: row for row, solver in enumerate(name for name in study.solvers if name in spent)}
        columns: dict[tuple[str, int], int] = {}
        for _, run in runs:
            columns.setdefault((run.row["instance"], run.row["replication"]), len(columns))
        costs = np.full((len(rows), len(columns)), np.inf)
        for solver, run in runs:
            if solver in rows:
                column = columns[run.row["instance"], run.row["replication"]]
                costs[rows[solver], column] = cost_to(run, target, cost)
        most = max((run.row[cost] for _, run in runs if run.row[cost] > 0), default=0.0)
        return cls(list(rows), costs, study.config["stop"].get(cost) or most)

    def shifted_means(self, shift: float) -> np.ndarray:
        """Unsolved runs are charged the limit, or where there is none the most that any run spent."""
        charged = np.where(np.isfinite(self.costs), self.costs, self.limit)
        return np.exp(np.log(np.maximum(charged + shift, 1e-300)).mean(axis=1)) - shift

    def profile(self) -> tuple[np.ndarray, np.ndarray]:
        """Dolan and More (2002): factors, and each solver's share of problems solved within each of the best."""
        costs = np.maximum(self.costs, 1e-9)
        with np.errstate(invalid="ignore"):
            ratios = np.sort(np.nan_to_num(costs / costs.min(axis=0), nan=np.inf, posinf=np.inf), axis=1)
        factors = np.unique(np.append(ratios[np.isfinite(ratios)], 1.0))
        factors = np.append(factors, 1.5 * factors[-1])
        return factors, np.array([np.searchsorted(row, factors, side="right") / len(row) for row in ratios])
