"""A list of values is a grid: one setting for each combination."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

from saddlebench.data.program_file import ProgramFile
from saddlebench.errors import InputError, MissingData
from saddlebench.options import OptionError, Options, Place, alternatives, keys_of, takes_list, validate


class Grid:
    """The settings of a problem or a solver. `axes` holds the keys that were given as grids."""

    def __init__(self, model: type[Options], values: dict[str, Any], place: Place, folder: Path) -> None:
        self.model, self.place, self.folder = model, place, folder
        types = keys_of(model)
        values = self.values = {
            key: _expanded(value, types.get(key), (*place, key), folder) for key, value in values.items()
        }
        self.axes = {key: value for key, value in values.items() if _is_grid(value, types.get(key))}
        for key, axis in self.axes.items():
            if not axis:
                raise OptionError((*place, key), "the list is empty; give at least one value")

    def __len__(self) -> int:
        return min(math.prod(map(len, self.axes.values())), 10**18)

    def __iter__(self) -> Iterator[Options]:
        for picks in product(*(enumerate(axis) for axis in self.axes.values())):
            chosen = dict(zip(self.axes, picks, strict=True))
            values = self.values | {key: value for key, (_, value) in chosen.items()}
            try:
                yield validate(self.model, values, context={"folder": self.folder})
            except OptionError as error:
                key, rest = error.place[:1], error.place[1:]
                position = (chosen[str(key[0])][0],) if key and key[0] in chosen else ()
                raise OptionError((*self.place, *key, *position, *rest), error.reason) from None

    def varied(self) -> list[str]:
        return [key for key, axis in self.axes.items() if len(axis) > 1]


def _expanded(value: Any, annotation: Any, place: Place, folder: Path) -> Any:
    """A pattern of file names is a grid too."""
    if ProgramFile not in alternatives(annotation) or value is None:
        return value
    with blaming(*place):
        patterns = value if isinstance(value, list) else [value]
        patterns = [each.get("path") if isinstance(each, dict) else each for each in patterns]
        return [file for pattern in patterns for file in ProgramFile.expand(str(pattern), folder)]


@contextmanager
def blaming(*place: str | int) -> Iterator[None]:
    """Attribute bad input to this place in the config."""
    try:
        yield
    except MissingData:
        raise
    except OptionError as error:
        raise OptionError((*place, *error.place), error.reason) from None
    except InputError as error:
        raise OptionError(place, str(error)) from None


def _is_grid(value: Any, annotation: Any) -> bool:
    if not isinstance(value, list):
        return False
    return not takes_list(annotation) or (bool(value) and all(isinstance(item, list) for item in value))


def by_key(options: Options) -> dict[str, Any]:
    """The validated values, under the keys that the user writes."""
    return {name.removesuffix("_"): value for name, value in options}


def in_words(value: Any) -> str:
    """A value as it appears in a label."""
    if isinstance(value, tuple | list):
        return "+".join(map(in_words, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return str(getattr(value, "label", value))
