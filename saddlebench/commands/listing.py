"""`saddlebench list`."""

import inspect
import re
from collections.abc import Callable
from typing import Any

from saddlebench.commands.terminal import print_table, say
from saddlebench.data.catalogue import bundled_datasets
from saddlebench.errors import InputError, unknown
from saddlebench.experiment.config import bundled_configs, load_config
from saddlebench.experiment.grid import in_words
from saddlebench.options import Options, describe
from saddlebench.problems.registry import FAMILIES
from saddlebench.solvers.registry import METHODS, fitting

OPTION_HEADER = ["option", "takes", "default", "meaning"]
_SHARED = {
    "output": "report the last iterate or the method's weighted mean",
    "dataset": "a name, or {path: FILE}",
    "standardize": "scale each column to unit variance, and centre it unless the data is sparse",
    "train_fraction": "the share of rows to use",
    **dict.fromkeys(["lambda", "lambda1", "lambda2"], "as in the objective"),
}


def headline(function: Callable[..., Any]) -> str:
    return (inspect.getdoc(function) or "").partition("\n")[0]


def option_rows(function: Callable[..., Any], model: type[Options]) -> list[list[str]]:
    """From the signature, and from the docstring's lines of the form `key: meaning`."""
    meanings = _SHARED | dict(
        re.findall(r"^(\w+): (.+)$", inspect.getdoc(function) or "", flags=re.MULTILINE)
    )
    rows = []
    for name, field in model.model_fields.items():
        key = field.alias or name
        default = (
            "required" if field.is_required() else "" if field.default is None else in_words(field.default)
        )
        rows.append([key, describe(field.annotation), default, meanings.get(key, "")])
    return rows


def fit_rows() -> list[list[str]]:
    return [[kind, ", ".join(fitting(family.traits))] for kind, family in FAMILIES.items()]


def list_everything() -> None:
    notes = {name: f" [{reason}]" for name, each in METHODS.items() if (reason := each.unavailable())}
    print_table(["solver", ""], [[n, headline(m.generate) + notes.get(n, "")] for n, m in METHODS.items()], 2)
    print_table(["problem", ""], [[kind, headline(each.build)] for kind, each in FAMILIES.items()], 2)
    print_table(["problem", "solvers that fit"], fit_rows(), 2)
    say(f"Bundled data sets: {', '.join(bundled_datasets())}. `saddlebench data list` shows more.")
    print_table(
        ["config", ""], [[name, load_config(name).config.description] for name in bundled_configs()], 2
    )
    say("`saddlebench list NAME` shows the options of a solver or a problem.")


def list_options(name: str) -> None:
    entries = {key: (each.generate, each.options) for key, each in METHODS.items()}
    known: dict[str, Any] = entries | {key: (each.build, each.options) for key, each in FAMILIES.items()}
    if name not in known:
        raise InputError(unknown("solver or problem", name, known))
    say(headline(known[name][0]))
    print_table(OPTION_HEADER, option_rows(*known[name]), 4)
