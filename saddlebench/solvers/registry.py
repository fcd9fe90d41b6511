"""The methods that a config or `solve` can name."""

from saddlebench.options import validate
from saddlebench.problems.base import Trait
from saddlebench.solvers.apd import apd
from saddlebench.solvers.conic import CONIC_METHODS
from saddlebench.solvers.method import Method
from saddlebench.solvers.mirror_prox import mirror_prox

METHODS: dict[str, Method] = {
    method.generate.__name__: method
    for method in (
        apd,
        mirror_prox,
        *CONIC_METHODS,
    )
}  # fmt: skip


def fitting(traits: Trait) -> list[str]:
    """The methods that run, with their default options, on a problem with these traits."""
    return [name for name, each in METHODS.items() if not each.lacking(traits, validate(each.options, {}))]


def misfit(name: str, lacking: Trait, traits: Trait) -> str:
    """Why a method cannot run, and which can."""
    return (
        f"{name} needs {lacking.in_words()}, which this problem lacks. "
        f"With default options these fit: {', '.join(fitting(traits))}"
    )
