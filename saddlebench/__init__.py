"""A benchmark for convex-concave saddle-point solvers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from saddlebench.version import __version__

if TYPE_CHECKING:
    from saddlebench.errors import InputError
    from saddlebench.experiment.results import load_results
    from saddlebench.problems.kernel_svm import KernelSVM
    from saddlebench.solvers.method import Iterate
    from saddlebench.solvers.result import Result, Status
    from saddlebench.solvers.solve import solve

__all__ = [
    "InputError",
    "Iterate",
    "KernelSVM",
    "Result",
    "Status",
    "__version__",
    "load_results",
    "solve",
]

# Names load on first use, so that the command line starts without NumPy.
_HOMES = {
    "InputError": "errors",
    "Iterate": "solvers.method",
    "KernelSVM": "problems.kernel_svm",
    "Result": "solvers.result",
    "Status": "solvers.result",
    "load_results": "experiment.results",
    "solve": "solvers.solve",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'saddlebench' has no attribute {name!r}")
    return getattr(import_module(f"saddlebench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
