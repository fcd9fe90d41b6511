"""From the cells of a table to features and a target. Nothing is dropped or assumed without a note."""

import gc
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from saddlebench.data.cells import MISSING, Cells, cut
from saddlebench.data.dataset import Dataset, find_column
from saddlebench.data.reading import Reading
from saddlebench.errors import InputError
from saddlebench.files import decode
from saddlebench.numerics.arrays import Vector

MAX_CATEGORIES = 1000
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}' \u00a0\u202f]\d{{3}})+(\{mark}\d*)?")
    for mark, other in (".,", ",.")
}
_MARKED = {mark: re.compile(rf"[-+\u2212]?[\d.,' \u00a0\u202f]*\{mark}\d+([eE][-+]?\d+)?") for mark in ".,"}
_MISSING_WORDS = MISSING - {"none", "-"}  # among words, these are as likely to be a class as a gap
_FLAGS = {"true": 1.0, "false": 0.0}


def read_table(raw: bytes, source: str, reading: Reading) -> Dataset:
    text, assumed = decode(raw, reading.encoding)
    with _without_collector():
        cells = cut(text, source, reading)
    target = find_column(-1 if reading.target is None else reading.target, cells.names, source)
    ignored = {find_column(column, cells.names, source) for column in reading.ignore}
    categorical = {find_column(column, cells.names, source) for column in reading.categorical}
    used = [j for j in range(len(cells.names)) if j != target and j not in ignored]
    if not used:
        raise InputError(f"{source}: no column is left for the features; shorten `ignore`")
    numeric = [j for j in (*used, target) if j not in categorical]
    decimal = reading.decimal or _decimal_mark(cells, numeric, source)
    table = _Table(cells, source, decimal, reading.missing)
    blocks = [table.indicators(j) if j in categorical else table.feature(j)[:, None] for j in used]
    labels, keep = table.target(target), ~table.dropped
    if not keep.any():
        raise InputError(f"{source}: every row has a missing value; `ignore` the columns that are empty")
    remarks = {
        "not UTF-8, so read as Windows-1252 (else set `encoding`)": assumed,
        "commas are decimal marks": decimal == "," and not reading.decimal,
        f"the target is the column {cells.names[target]!r}": isinstance(reading.target, int),
        f"{table.dropped.sum()} row(s) with missing values dropped": table.dropped.any(),
        f"{table.filled} missing value(s) replaced by their column's mean": table.filled,
    }
    notes = cells.notes + [remark for remark, applies in remarks.items() if applies]
    data = Dataset(
        np.hstack(blocks),
        labels,
        source,
        tuple(cells.names),
        tuple(j for j, block in zip(used, blocks, strict=True) for _ in block.T),
        cells.names[target],
        np.array(cells.lines),
        notes=tuple(notes),
    )
    data = data if keep.all() else data.rows(keep)
    if labels.dtype.kind == "U" and len(words := sorted(map(str, set(data.target)))) == 2:
        return data.noting(f"{words[0]!r} counts as -1 and {words[1]!r} as +1")
    return data


@contextmanager
def _without_collector() -> Iterator[None]:
    """It would walk the growing list of rows again and again, and find nothing to free."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _decimal_mark(cells: Cells, columns: list[int], source: str) -> str:
    """Decided by any number that can be read only one way. 1,234 alone cannot, nor 1.234 between semicolons."""
    doubtful = None
    for mark, other in (",.", ".,"):
        if mark == "." and cells.delimiter != ";" and not doubtful:
            break
        for j in (j for j in columns if mark in "".join(cells.columns[j])):
            for row, cell in enumerate(cells.columns[j]):
                if _MARKED[mark].fullmatch(cell):
                    if not _GROUPED[other].fullmatch(cell):
                        return mark
                    doubtful = doubtful or (row, j)
    if doubtful:
        row, j = doubtful
        raise InputError(
            f"{source}, line {cells.lines[row]}, column {cells.names[j]!r}: the mark in {cells.columns[j][row]!r} "
            "may set off decimals or thousands; set `decimal: ','` or `decimal: '.'`"
        )
    return "."


def _number(cell: str, decimal: str) -> float | None:
    """NaN for a missing value, None for text."""
    if cell.lower() in MISSING:
        return np.nan
    cell = re.sub(r"^(?:\((.+)\)|(.+)-)$", r"-\1\2", cell.replace("\u2212", "-"))  # accountants' minus signs
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-+\d\{decimal}]", "", cell)
    elif "_" in cell or {".": ",", ",": "."}[decimal] in cell:
        return None
    try:
        return float(re.sub(r"(?<=\d)[dD](?=[-+]\d)", "e", cell.replace(decimal, ".")))  # Fortran's exponent
    except ValueError:
        return _FLAGS.get(cell.lower())


class _Table:
    def __init__(self, cells: Cells, source: str, decimal: str, missing: str) -> None:
        self.cells, self.source, self.decimal, self.missing = cells, source, decimal, missing
        self.dropped, self.filled = np.zeros(len(cells.lines), dtype=bool), 0

    def refuse(self, row: int, j: int, reason: str) -> InputError:
        cells = self.cells
        place = f"{self.source}, line {cells.lines[row]}, column {cells.names[j]!r}"
        return InputError(f"{place}: {cells.columns[j][row][:60]!r} {reason}")

    def numbers(self, j: int) -> Sequence[float | None] | Vector:
        column = self.cells.columns[j]
        if self.decimal == "." and "_" not in "".join(column):
            try:
                return np.array(column, dtype=float)
            except ValueError:
                pass
        known = {cell: _number(cell, self.decimal) for cell in set(column)}
        return [known[cell] for cell in column]

    def gaps(self, j: int, absent: NDArray, can_fill: bool) -> None:
        if absent.any() and self.missing == "error":
            remedy = "or `missing: mean` to fill them in" if can_fill else "or correct the file"
            reason = f"is missing or infinite; set `missing: drop` to leave out such rows, {remedy}"
            raise self.refuse(int(absent.argmax()), j, reason)
        if self.missing == "mean" and can_fill:
            self.filled += int(absent.sum())
        else:
            self.dropped |= absent

    def feature(self, j: int) -> Vector:
        numbers, name = self.numbers(j), self.cells.names[j]
        if isinstance(numbers, list) and None in numbers:
            remedy = (
                f"correct it, leave the column out with `ignore: [{name}]`, or use `categorical: [{name}]`"
            )
            raise self.refuse(numbers.index(None), j, f"is not a number; {remedy}")
        values = np.asarray(numbers, dtype=float)
        absent = ~np.isfinite(values)
        self.gaps(j, absent, can_fill=not absent.all())
        return np.where(absent, 0.0 if absent.all() else values[~absent].mean(), values)

    def indicators(self, j: int) -> Vector:
        words = self.words(j)
        levels = sorted(word for word in set(words) if word.lower() not in _MISSING_WORDS)
        if len(levels) > MAX_CATEGORIES:
            raise self.refuse(
                0, j, f"is one of {len(levels)} categories, over the limit of {MAX_CATEGORIES}; use `ignore`"
            )
        return (words[:, None] == np.array(levels)).astype(float)

    def words(self, j: int) -> NDArray:
        column = self.cells.columns[j]
        self.gaps(j, np.array([cell.lower() in _MISSING_WORDS for cell in column]), can_fill=False)
        return np.array([unicodedata.normalize("NFC", cell[:200]) for cell in column])

    def target(self, j: int) -> NDArray:
        numbers = self.numbers(j)
        if isinstance(numbers, list) and None in numbers:
            return self.words(j)
        values = np.asarray(numbers, dtype=float)
        self.gaps(j, ~np.isfinite(values), can_fill=False)
        return values
