"""Exceptions for bad input, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches

# How alike two names must be, from 0 to 1, for one to be offered for the other. This is difflib's default.
_LEAST_SIMILARITY = 0.6
LONGEST_QUOTE = 60  # characters of a wrong value, line or cell that a message repeats


class InputError(ValueError):
    """A config, a data file or an argument is wrong.

    It is a `ValueError`. The command line prints its message without a traceback, so raise it from your
    own method or problem family too, for a fault that the user can mend.

    Parameters
    ----------
    message : str
        Names the place of the fault (such as a file, line, column or key) and the remedy.

    Examples
    --------
    >>> import saddlebench as sb
    >>> try:
    ...     sb.DatasetSpec(name="heart", rows=1000).load()
    ... except sb.InputError as error:
    ...     print(str(error).partition("heart.csv: ")[2])  # what follows the file's path
    `rows` is 1000, but there are only 270
    """


class MissingData(InputError):
    """A named data set is not on this machine. The message says how to get it."""


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is not a known `what`, with the nearest match or else all the choices."""
    choices = {choice.lower(): choice for choice in known}  # so that case does not count
    nearest = get_close_matches(str(name).lower(), choices, n=1, cutoff=_LEAST_SIMILARITY)
    if nearest:
        return f"unknown {what} {name!r}; did you mean {choices[nearest[0]]!r}?"
    return f"unknown {what} {name!r}; choose from: {', '.join(choices.values()) or 'none'}"


def check_function(name: str, given: object, signature: str) -> None:
    if isinstance(given, type) or not callable(given):
        raise InputError(f"{name} must be a function {signature}, not {type(given).__name__}")
