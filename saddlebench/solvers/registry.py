"""The methods that a config or `solve` can name."""

from saddlebench.options import validate
from saddlebench.problems.base import Trait
from saddlebench.solvers.alpd import alpd, inexact_alpd
from saddlebench.solvers.apd import apd
from saddlebench.solvers.apdb import apdb
from saddlebench.solvers.auto.choice import auto
from saddlebench.solvers.conic import CONIC_METHODS
from saddlebench.solvers.fista import fista, fista_pc, rfista
from saddlebench.solvers.lalm import lalm
from saddlebench.solvers.lpd import lpd
from saddlebench.solvers.method import Method
from saddlebench.solvers.mirror_prox import mirror_prox
from saddlebench.solvers.pdhg import apdhg, pdhg, rapdhg
from saddlebench.solvers.pegm import pegm
from saddlebench.solvers.pure_cd import pure_cd
from saddlebench.solvers.zlt import zlt

METHODS: dict[str, Method] = {
    method.generate.__name__: method
    for method in (
        auto,
        apd, apdb, mirror_prox, pegm, lalm,
        zlt,
        lpd, alpd, inexact_alpd,
        pdhg, apdhg, rapdhg, pure_cd, fista, fista_pc, rfista,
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
