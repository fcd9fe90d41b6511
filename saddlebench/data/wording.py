"""Help with the readers' notes and messages."""

from collections.abc import Collection
from itertools import islice

_SHOWN = 8  # a note lists this many things at most


def listing(things: Collection[object]) -> str:
    """The first few of `things`, with words in quotes."""
    shown = ", ".join(map(repr, islice(things, _SHOWN)))
    return f"{shown}, ..." if len(things) > _SHOWN else shown
