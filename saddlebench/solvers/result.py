"""When a run stops, and what it returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any

from saddlebench.numerics.arrays import Vector
from saddlebench.options import Count, Options, Positive
from saddlebench.problems.base import SaddleProblem

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_TOLERANCE = 1e-6
DEFAULT_ITERATIONS = 100_000


class Status(StrEnum):
    CONVERGED = "converged"  # a residual computed without the reference met the tolerance
    REACHED_REFERENCE = "reached_reference"  # the papers' rule: the error against the reference is small
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    DIVERGED = "diverged"
    FAILED = "failed"
    SKIPPED = "skipped"


class Stop(Options):
    """Whichever comes first. With neither `iterations` nor `seconds`, DEFAULT_ITERATIONS apply."""

    iterations: Count | None = None
    tolerance: Positive | None = None
    seconds: Positive | None = None
    oracle_calls: Count | None = None
    reference_error: Positive | None = None


class Record(Options):
    """Which iterates enter the trace: by default about 20 per decade. The last one always does."""

    every: Count | None = None
    at: tuple[Count, ...] = ()

    def after(self, k: int) -> int:
        """The next iteration to record."""
        regular = (k // self.every + 1) * self.every if self.every else k + max(1, k // 8)
        return min([regular if k else 1, *(chosen for chosen in self.at if chosen > k)])


@dataclass(frozen=True)
class Result:
    """The last reported point of a run, and how the run went."""

    status: Status
    objective: float
    iterations: int
    oracle_calls: int
    seconds: float
    message: str
    x: Vector = field(repr=False)
    y: Vector = field(repr=False)
    rows: list[dict[str, float]] = field(repr=False)
    problem: SaddleProblem = field(repr=False)

    @cached_property
    def trace(self) -> "pd.DataFrame":
        """One row per recorded iterate."""
        import pandas as pd

        return pd.DataFrame(self.rows)

    @cached_property
    def model(self) -> Any:
        """The fitted model, which predicts, in families that have one."""
        return self.problem.model(self.x, self.y)
