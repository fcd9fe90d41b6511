"""APD with backtracking: Hamedani and Aybat (2021), Algorithm 2.3 and its x-first form (4.8)-(4.9)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from math import sqrt
from typing import Any, Literal

from saddlebench.errors import InputError
from saddlebench.numerics.arrays import Vector
from saddlebench.options import Count, NonNegative, OpenFraction, Positive
from saddlebench.problems.base import Evaluation, SaddleProblem, Trait
from saddlebench.solvers.backtracking import negligible, shrinking, squared
from saddlebench.solvers.method import Iterate, method, only_if


def _needs(options: Any) -> Trait:
    return only_if(options.accelerate, Trait.STRONGLY_CONVEX | Trait.LINEAR_IN_Y) | only_if(
        options.c_beta == 0, Trait.LINEAR_IN_Y
    )


@method(_needs)
def apdb(
    problem: SaddleProblem,
    *,
    accelerate: bool = False,
    order: Literal["y_first", "x_first"] = "y_first",
    test: Literal["inner_product", "value"] = "inner_product",
    grow: bool = True,
    restart: Count | None = None,
    step: Positive = 1e-3,
    max_step: Positive = 1.0,
    gamma: Positive = 1.0,
    shrink: OpenFraction = 0.7,
    c_alpha: OpenFraction | None = None,
    c_beta: NonNegative | None = None,
    delta: NonNegative | None = None,
) -> Iterator[Iterate]:
    """APD with backtracking (Hamedani and Aybat 2021, Algorithm 2.3): needs no Lipschitz constant.

    accelerate: adapt the steps to the modulus of f (APDB2)
    order: x_first is (4.8)-(4.9), whose theory covers unbounded multipliers
    test: the curvature term of Remark 5.1, or that of (2.10); y_first only
    grow: let steps grow again, as in Remark 3.8
    restart: after this many iterations, reset gamma and the momentum
    step: the first primal step
    max_step: the largest primal step, with `grow`
    gamma: the first ratio of dual to primal step
    shrink: cuts a refused step
    c_alpha: by default 0.4 for y_first on a coupling linear in y, else 0.25
    c_beta: by default 0 there, else 0.3
    delta: by default 0.5 there, else 0.4
    """
    usual = (
        (0.4, 0.0, 0.5) if order == "y_first" and Trait.LINEAR_IN_Y in problem.traits else (0.25, 0.3, 0.4)
    )
    c_alpha, c_beta, delta = [
        default if given is None else given
        for given, default in zip((c_alpha, c_beta, delta), usual, strict=True)
    ]
    if c_alpha + c_beta + delta > 1 or (order == "x_first" and not c_beta):
        raise InputError("c_alpha + c_beta + delta must not exceed 1, and x_first needs c_beta > 0")
    rule = _Test(problem, c_alpha, c_beta, delta, exact=test == "value")
    mu, gamma_0, tau = problem.f.modulus if accelerate else 0.0, gamma, step
    x, y = problem.start()
    here = problem.evaluate(x)
    while True:
        gamma, tau_before, sigma_before = gamma_0, tau, gamma_0 * tau
        previous = here.grad_y(y) if order == "y_first" else here.grad_x(y)
        alpha_beta = (rule.c_alpha + rule.c_beta) / tau
        for k in range(restart) if restart else count():
            slope = here.grad_y(y) if order == "y_first" else here.grad_x(y)
            for tau in shrinking(tau, shrink):  # noqa: B020
                sigma = gamma * tau
                theta = sigma_before / sigma
                push = slope + theta * (slope - previous)
                if order == "y_first":
                    there, v, excess = rule.y_first(here, y, push, tau, sigma)
                else:
                    there, v, excess = rule.x_first(
                        here, y, slope, push, tau, sigma, gamma_0, theta * alpha_beta
                    )
                if (still := negligible(there.x - here.x, v - y, here.x, y)) or excess <= 0:
                    break
            here, y, previous = there, v, slope
            yield Iterate(
                here.x, y, here, weight=sigma, restart=k == 0, guarantee=None if restart else (gamma_0, 1.0)
            )
            alpha_beta, growth = rule.c_alpha / tau + gamma_0 * rule.c_beta / sigma, 1 + mu * tau
            widen = 1 + tau / tau_before if grow and not still else 1.0
            gamma, tau_before, sigma_before = gamma * growth, tau, sigma
            tau = min(tau * sqrt(widen / growth), max(max_step, tau))


@dataclass(frozen=True)
class _Test:
    """One trial step, and by how much its test function E_k exceeds what line 7 allows."""

    problem: SaddleProblem
    c_alpha: float
    c_beta: float
    delta: float
    exact: bool

    def y_first(
        self, here: Evaluation, y: Vector, push: Vector, tau: float, sigma: float
    ) -> tuple[Evaluation, Vector, float]:
        """Algorithm 2.1 and (2.10)."""
        v = self.problem.prox_y(y + sigma * push, sigma)
        gradient = here.grad_x(v)
        there = self.problem.evaluate(self.problem.prox_x(here.x - tau * gradient, tau))
        dx = there.x - here.x
        if self.exact:
            values = there.value(v), here.value(v)
            # Less the rounding error of the difference, which near a solution outweighs the rest.
            curvature = values[0] - values[1] - gradient @ dx - 1e-14 * abs(values[0])
        else:
            curvature = (there.grad_x(v) - gradient) @ dx
        excess = curvature + sigma / (2 * self.c_alpha) * squared(there.grad_y(v) - here.grad_y(v))
        if self.c_beta:
            excess += sigma / (2 * self.c_beta) * squared(here.grad_y(v) - here.grad_y(y))
        room = (1 - self.delta) * squared(dx) / tau + (1 - self.c_alpha - self.c_beta - self.delta) * squared(
            v - y
        ) / sigma
        return there, v, float(excess - room / 2)

    def x_first(
        self,
        here: Evaluation,
        y: Vector,
        slope: Vector,
        push: Vector,
        tau: float,
        sigma: float,
        gamma_0: float,
        carried: float,
    ) -> tuple[Evaluation, Vector, float]:
        """(4.8) and (4.9), with alpha and beta from (4.11). `carried` is theta_k (alpha_k + beta_k)."""
        there = self.problem.evaluate(self.problem.prox_x(here.x - tau * push, tau))
        v = self.problem.prox_y(y + sigma * there.grad_y(y), sigma)
        between = there.grad_x(y)
        excess = tau / self.c_alpha * squared(there.grad_x(v) - between)
        excess += sigma / (gamma_0 * self.c_beta) * squared(between - slope)
        if Trait.LINEAR_IN_Y not in self.problem.traits:  # (4.9) is for constraints; this mirrors Remark 5.1
            excess += 2 * float((there.grad_y(y) - there.grad_y(v)) @ (v - y))
        room = ((1 - self.delta) / tau - carried) * squared(there.x - here.x) + (1 - self.delta) * squared(
            v - y
        ) / sigma
        return there, v, (excess - room) / 2
