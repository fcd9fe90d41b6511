"""The options that say how a data file is to be read."""

import codecs
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, StrictInt, StrictStr, field_validator

from saddlebench.options import Count, Options

Column = StrictInt | StrictStr


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Columns = Annotated[tuple[Column, ...], BeforeValidator(_listed)]


class Reading(Options):
    """Columns go by name, or by position from 0. None means that the file decides."""

    target: Column | None = None  # the last column
    ignore: Columns = ()
    categorical: Columns = ()  # each becomes one 0/1 column per value
    missing: Literal["error", "drop", "mean"] = "error"  # infinities count as missing
    header: bool | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    width: Count | None = None  # of a LIBSVM set whose last features never occur

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            codecs.encode("", name or "utf-8").decode(name or "utf-8")
        except (LookupError, TypeError, AttributeError):
            raise ValueError(f"unknown encoding {name!r}; try utf-8, cp1252 or cp1251") from None
        return name

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, delimiter: str | None) -> str | None:
        delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(delimiter or "", delimiter)
        if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
            raise ValueError("give one character, `tab` or `space`")
        return delimiter
