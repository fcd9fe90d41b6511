"""Exceptions for bad input, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The user's config, data or arguments are wrong. The message names the place and the remedy."""


class MissingData(InputError):
    """A named data set is not on this machine. The message says how to get it."""


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is not a known `what`, with the nearest match or else all the choices."""
    choices = {choice.lower(): choice for choice in known}
    close = get_close_matches(str(name).lower(), choices, n=1, cutoff=0.6)
    if close:
        return f"unknown {what} {name!r}; did you mean {choices[close[0]]!r}?"
    return f"unknown {what} {name!r}; choose from: {', '.join(choices.values()) or 'none'}"
