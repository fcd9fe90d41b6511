"""What every problem is: min over x, max over y, of L(x, y) = f(x) + Phi(x, y) - h(y)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any, ClassVar, Self

import numpy as np

from saddlebench.numerics.arrays import Vector
from saddlebench.numerics.gaps import possible_gain, size_between
from saddlebench.numerics.terms import Term
from saddlebench.problems.meter import Meter


class Trait(Flag):
    """Structure that a problem may have and a solver may need."""

    NONE = 0
    LIPSCHITZ = auto()
    LINEAR_IN_Y = auto()
    STRONGLY_CONVEX = auto()
    STRONGLY_CONCAVE = auto()
    SIMPLEX = auto()
    CONSTRAINED = auto()
    LINEAR_MODEL = auto()
    SMOOTH_SPLIT = auto()
    BILINEAR = auto()
    CONIC_FORM = auto()

    def in_words(self) -> str:
        return " and ".join(_WORDS[trait] for trait in self)


_WORDS = {
    Trait.LIPSCHITZ: "known Lipschitz constants",
    Trait.LINEAR_IN_Y: "a coupling that is linear in y",
    Trait.STRONGLY_CONVEX: "a strongly convex f",
    Trait.STRONGLY_CONCAVE: "a strongly convex h (a smooth loss or penalty)",
    Trait.CONSTRAINED: "constraints with multipliers y",
    Trait.LINEAR_MODEL: "the form f(x) + g(Ax)",
    Trait.SMOOTH_SPLIT: "a smooth objective apart from the coupling",
    Trait.BILINEAR: "a bilinear coupling",
    Trait.SIMPLEX: "y in a simplex",
    Trait.CONIC_FORM: "a conic form",
}


@dataclass(frozen=True)
class Lipschitz:
    """Constants of Phi: `yx` is that of grad_y with respect to x, and so on (Hamedani and Aybat, (2.1)-(2.2))."""

    xx: float
    yx: float
    yy: float = 0.0


@dataclass(frozen=True)
class ConicForm:
    """A CVXPY problem, and how to read (x, y) from it once it is solved."""

    problem: Any
    read: Callable[[], tuple[Vector, Vector]]


@dataclass(frozen=True)
class Reference:
    """A solution to measure against. `accuracy` is our own residual there: smaller errors mean nothing."""

    x: Vector
    y: Vector
    objective: float
    accuracy: float
    solver: str
    note: str


class Evaluation(ABC):
    """Phi at one x. It holds the costly products, which then serve every y. Do not modify what it returns."""

    x: Vector

    @abstractmethod
    def value(self, y: Vector) -> float: ...

    @abstractmethod
    def grad_x(self, y: Vector) -> Vector: ...

    @abstractmethod
    def grad_y(self, y: Vector) -> Vector: ...


class SaddleProblem(ABC):
    """Set `f` and `h` and write `start` and `at`; everything else has a default."""

    f: Term
    h: Term
    traits: Trait = Trait.NONE
    meter: Meter = Meter()  # the driver gives each run its own
    reference_solvers: ClassVar[tuple[str, ...]] = ("clarabel", "scs")  # after MOSEK, best first

    @abstractmethod
    def start(self) -> tuple[Vector, Vector]:
        """The point that every solver starts from."""

    @abstractmethod
    def at(self, x: Vector) -> Evaluation:
        """Phi at x, uncounted: for measures. Solvers call `evaluate`."""

    # What solvers call.

    def evaluate(self, x: Vector) -> Evaluation:
        """Phi at x, for one oracle call."""
        self.meter.charge()
        return self.at(x)

    def prox_x(self, v: Vector, step: float) -> Vector:
        return self.f.prox(v, step)

    def prox_y(self, v: Vector, step: float) -> Vector:
        return self.h.prox(v, step)

    def lipschitz(self) -> Lipschitz:
        """With Trait.LIPSCHITZ. Never cached, so that every solver that asks pays for it."""
        raise NotImplementedError

    def bounded(self, reach: float = 1.0) -> Self:
        """The same problem on domains so small that `lipschitz` holds, out to `reach` times their size."""
        return self

    def conic_form(self) -> ConicForm:
        """With Trait.CONIC_FORM."""
        raise NotImplementedError

    def conic_entries(self) -> float:
        """Roughly the work that the conic form means, in entries of dense matrices."""
        return 0.0

    def exact_solution(self) -> tuple[Vector, Vector, str] | None:
        """(x, y, how it was found), where the family has a better reference than a conic solver."""
        return None

    # What the driver measures.

    def lagrangian(self, here: Evaluation, y: Vector) -> float:
        return self.f.value(here.x) + here.value(y) - self.h.value(y)

    def objective(self, here: Evaluation, y: Vector) -> float:
        """max over y of L(x, y), with Phi linearised in y; L(x, y) itself where that is not finite."""
        slope = here.grad_y(y)
        upper = self.f.value(here.x) + here.value(y) - float(slope @ y) + self.h.conjugate(slope)
        return upper if upper < np.inf else self.lagrangian(here, y)

    def lower_bound(self, here: Evaluation, y: Vector) -> float:
        """A bound on the optimum from below. The default minimises L(., y) with Phi linearised at x."""
        return self.lagrangian(here, y) - possible_gain(self.f, here.x, here.grad_x(y))

    def in_own_sense(self, objective: float) -> float:
        """An objective as it is reported: a maximisation problem changes its sign back."""
        return objective

    def infeasibility(self, here: Evaluation) -> float:
        """The largest violation of a constraint that the prox map of f does not enforce."""
        return 0.0

    def residual(self, here: Evaluation, y: Vector) -> float:
        """What `tolerance` is compared with. The default is a duality gap, over max(1, |optimum|)."""
        upper, lower = self.objective(here, y), self.lower_bound(here, y)
        return abs(upper - lower) / size_between(upper, lower)

    def measures(self, here: Evaluation, y: Vector, reference: Reference | None) -> dict[str, float]:
        """One row of a trace. A family adds its paper's measures; names of errors end in `_error`."""
        objective = self.objective(here, y)
        row = {
            "objective": self.in_own_sense(objective),
            "rel_error": math.nan,
            "infeasibility": self.infeasibility(here),
            "residual": self.residual(here, y),
        }
        if reference:
            best = reference.objective
            row["rel_error"] = abs(objective - best) / max(1.0, abs(best))
            row["lagrangian_error"] = abs(self.lagrangian(here, y) - best) / (abs(best) or 1.0)
            distance, size = np.linalg.norm(here.x - reference.x), np.linalg.norm(reference.x)
            row["solution_error"] = float(distance / (size or 1.0))
        return row

    def reference_error(self, here: Evaluation, y: Vector, reference: Reference) -> float:
        """What `stop.reference_error` is compared with: the papers' stopping rule."""
        error = abs(self.objective(here, y) - reference.objective) / (abs(reference.objective) or 1.0)
        return max(error, self.infeasibility(here))

    def fingerprint(self) -> str | None:
        """A hash of the content, under which the reference is cached. None turns the cache off."""
        return None

    def model(self, x: Vector, y: Vector) -> Any:
        """The fitted model that (x, y) stands for, in families that have one."""
        return None
