"""Cut a text table into cells, however it was saved: find the delimiter, the header and the data."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from saddlebench.data.reading import Reading
from saddlebench.errors import InputError

MISSING = {"", "?", "na", "n/a", "nan", "-nan", "null", "none", "-", "#n/a", "<na>", "."}
_NUMBER = re.compile(
    r"[-+\u2212]?(?=[.,]?\d)[\d.,'\u00a0\u202f ]*([eEdD][-+]?\d+)?|[-+]?inf(inity)?", re.IGNORECASE
)
_PLAIN_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+([eE][-+]?\d+)?")
_SAMPLE = 200

Row = tuple[int, list[str]]  # a line number and its cells


@dataclass(frozen=True)
class Cells:
    names: list[str]
    columns: list[tuple[str, ...]]
    lines: list[int]
    delimiter: str
    notes: list[str]


def looks_numeric(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def cut(text: str, source: str, reading: Reading) -> Cells:
    lines = text.split("\n")
    delimiter = reading.delimiter
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" ")):  # Excel's hint
        delimiter, lines[0] = delimiter or declared[1], ""
    delimiter = delimiter or _delimiter(lines)
    try:
        rows = _rows(lines, delimiter)
    except csv.Error as error:
        raise InputError(
            f"{source}: not a text table ({error}); check its quotes, or save it as CSV"
        ) from None
    for (line, cells), (before, _) in zip(rows, [(0, []), *rows], strict=False):
        # A quoted cell may hold a line break, but not a whole row's delimiters as well.
        if any("\n" in cell and cell.count(delimiter) >= max(1, len(cells) - 2) for cell in cells):
            raise InputError(
                f"{source}, lines {before + 1} to {line}: a quotation mark opens a cell that swallows the next rows; "
                "remove it, or close it"
            )
    if not rows:
        raise InputError(f"{source}: the file is empty; it needs one row per example")
    width = Counter(len(cells) for _, cells in rows[:_SAMPLE][::-1]).most_common(1)[0][0]
    if width < 2:
        raise InputError(f"{source}: found one column, but features and a target need two; set `delimiter`")
    rows, notes = _without_prose(rows, width)
    names = [""] * width
    if rows and (_is_header(rows) if reading.header is None else reading.header):
        (line, names), *rows = rows
        if reading.header is None and any(map(looks_numeric, names)):
            notes.append(
                f"line {line} is taken for a header, though it has numbers (else set `header: false`)"
            )
        if len(names) == width - 1:  # R writes no name above its row names
            names = ["", *names] if any(cells[-1] for _, cells in rows) else [*names, ""]
        names[0] = names[0].lstrip("# ") or names[0]
        _check_width(source, [(line, names)], width)
    elif reading.header is None:
        notes.append("no header, as the first row looks like data (else set `header: true`)")
    if not rows:
        raise InputError(f"{source}: has no rows of data")
    _check_width(source, rows, width)
    columns = list(zip(*(cells[:width] for _, cells in rows), strict=False))
    kept = [j for j in range(width) if names[j] or any(columns[j])]  # spreadsheets pad with empty columns
    if (
        any(names)
        and re.fullmatch(r"(Unnamed: 0)?", names[kept[0]])
        and len(set(columns[kept[0]])) == len(rows)
    ):
        notes.append("the unnamed first column is taken for an index and left out")
        kept = kept[1:]
    names = [names[j] or str(position) for position, j in enumerate(kept)]
    return Cells(names, [columns[j] for j in kept], [line for line, _ in rows], delimiter, notes)


def _rows(lines: list[str], delimiter: str) -> list[Row]:
    """Without the empty ones. A space as the delimiter stands for any run of white space."""
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
    return [(line, cells) for line, cells in rows if any(cells)]


def _delimiter(lines: list[str]) -> str:
    """The first candidate that gives most lines one width.

    A comma may be a decimal mark, and a space may pad a comma, so those two go by which yields more numbers.
    """
    sample = [line for line in lines[: 5 * _SAMPLE] if line.strip() and line[0] != "#"][:_SAMPLE]
    shares = {}
    for delimiter in "\t;|, ":
        try:
            rows = [cells for _, cells in _rows(sample, delimiter)]
        except csv.Error:
            continue
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        if 2 * max(widths.values(), default=0) >= len(rows) > 0:
            last = [cell for cells in rows[-10:] for cell in cells]
            if delimiter not in ", " and any(map(looks_numeric, last)):
                return delimiter
            shares[delimiter] = sum(bool(_PLAIN_NUMBER.fullmatch(cell)) for cell in last) / len(last)
    return max(shares, key=shares.__getitem__, default=",")


def _without_prose(rows: list[Row], width: int) -> tuple[list[Row], list[str]]:
    """Leave out comment lines, and titles above the table."""

    fullest = max(sum(map(bool, cells)) for _, cells in rows[:_SAMPLE] if len(cells) == width)

    def is_title(cells: list[str], below: list[str]) -> bool:
        filled = [cell for cell in cells if cell]
        if len(cells) == width and (
            len(filled) == fullest or 2 * sum(map(looks_numeric, filled)) > len(filled)
        ):
            return False
        if not any(map(looks_numeric, below)):  # the header, or more of the title
            return True
        return not looks_numeric(filled[0]) and (len(filled) == 1 or len(filled) < fullest - 1)

    if len(rows) > 1 and rows[0][1][0] == "#" and len(rows[0][1]) == width + 1:  # NumPy's header
        rows[0][1].pop(0)
    comments = {
        line
        for line, cells in rows
        if cells[0].startswith("#") and (len(cells) != width or 2 * sum(map(bool, cells)) <= fullest)
    }
    rows = [row for row in rows if row[0] not in comments]
    start = 0
    while start < min(len(rows) - 1, 30) and is_title(rows[start][1], rows[start + 1][1]):
        start += 1
    left_out = sorted(comments | {line for line, _ in rows[:start]})
    shown = ", ".join(map(str, left_out[:8])) + (", ..." if len(left_out) > 8 else "")
    return rows[start:], [f"line(s) {shown} taken for a title or comment"] if left_out else []


def _is_header(rows: list[Row]) -> bool:
    """It has no numbers, or a word unlike the cells below it, or is the 0, 1, 2, ... that pandas writes."""
    first, below = rows[0][1], [cells for _, cells in rows[1:_SAMPLE] if len(cells) >= len(rows[0][1])]
    filled = [cell for cell in first if cell]
    if not any(map(looks_numeric, filled)) or (
        len(filled) > 2 and filled == [str(i) for i in range(len(filled))]
    ):
        return True
    for cell, column in zip(first, zip(*below, strict=False), strict=False):
        odd_word = not looks_numeric(cell) and cell.lower() not in MISSING and cell not in column
        if odd_word and (any(map(looks_numeric, column)) or len(set(column)) == 2 < len(column)):
            return True
    return False


def _check_width(source: str, rows: list[Row], width: int) -> None:
    for line, cells in rows:
        if len(cells) < width or any(cells[width:]):
            raise InputError(
                f"{source}, line {line}: has {len(cells)} cells where the other rows have {width}; "
                "complete or remove the line, or set `delimiter`"
            )
