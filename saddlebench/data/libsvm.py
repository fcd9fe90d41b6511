"""The LIBSVM text format: a label, then index:value pairs. Scanned by compiled code."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from saddlebench.data.dataset import Dataset
from saddlebench.errors import InputError
from saddlebench.files import decode
from saddlebench.numerics.jit import compiled

MAX_INDEX = 50_000_000
_POWERS = np.array([float(10**k) for k in range(23)])  # the powers of ten that a double holds exactly
_NEWLINE, _SPACE, _HASH, _PLUS, _MINUS, _POINT, _ZERO, _COLON, _E = b"\n #+-.0:e"


def is_libsvm(raw: bytes) -> bool:
    """Rows without features and comments say nothing, so look for the first pair."""
    lines = (line.partition("#")[0].split() for line in decode(raw[:100_000])[0].split("\n"))
    words = next((words for words in lines if len(words) > 1), None)
    return bool(words and re.fullmatch(r"(-?\d+|qid):\S*", words[1]) and not re.search("[,;]", words[0]))


def read_libsvm(files: Sequence[tuple[str, bytes]], width: int | None = None) -> Dataset:
    """Files, each a name and its content, as one set. Indices count from 1 unless any file has a 0."""
    scanned = [_read_one(name, raw) for name, raw in files]
    labels, lines, counts, indices, values = (np.concatenate(each) for each in zip(*scanned, strict=True))
    source, first = " + ".join(name for name, _ in files), int(indices.min(initial=1))
    needed = int(indices.max(initial=1)) + 1 - first
    if width and not needed <= width <= MAX_INDEX:
        raise InputError(
            f"{source}: `width` must lie between {needed:,}, which the data needs, and {MAX_INDEX:,}"
        )
    indices -= first
    starts = np.concatenate([[0], np.cumsum(counts)]).astype(np.int32 if len(values) < 2**31 else np.int64)
    features = sparse.csr_array((values, indices, starts), shape=(len(labels), width or needed))
    parts = np.repeat(np.arange(len(files)), [len(each[0]) for each in scanned])
    if not features.has_canonical_format:
        features.sum_duplicates()
        if features.nnz < counts.sum():
            row = np.flatnonzero(np.diff(features.indptr) != counts)[0]
            raise InputError(f"{files[parts[row]][0]}, line {lines[row]}: an index is repeated; keep one")
    notes = () if first else ("feature indices count from 0",)
    return Dataset(
        features, labels, source, lines=lines, parts=parts if len(files) > 1 else None, notes=notes
    )


def _read_one(name: str, raw: bytes) -> tuple[NDArray, ...]:
    if not raw[:200].isascii() or 0 in raw[:200] or b"\r" in raw or raw.endswith(b"\x1a"):
        raw = decode(raw)[0].encode()
    raw += b"\n"
    rows, pairs = raw.count(b"\n"), raw.count(b":")
    lines, counts, indices = np.zeros(rows, np.int64), np.zeros(rows, np.int64), np.empty(pairs, np.int32)
    numbers, hard = np.zeros(rows + pairs), np.empty(len(raw), np.uint8)
    row, pair, length, fault = _scan(np.frombuffer(raw, np.uint8), lines, counts, indices, numbers, hard)
    if fault >= 0:
        word, line = (
            raw[fault : fault + 60].split()[0].decode(errors="replace"),
            raw.count(b"\n", 0, fault) + 1,
        )
        too_high = re.match(r"\d+:", word) and int(word.partition(":")[0]) > MAX_INDEX
        reason = f"has an index above the limit of {MAX_INDEX:,}; renumber the features"
        expected = (
            "does not fit the form `label index:value index:value`, all finite numbers; correct the line"
        )
        raise InputError(f"{name}, line {line}: {word!r} {reason if too_high else expected}")
    if not row:
        raise InputError(f"{name}: has no rows of data")
    numbers, lines, counts = numbers[: row + pair], lines[:row], counts[:row]
    if length:
        numbers[np.isnan(numbers)] = np.fromstring(hard[:length].tobytes(), sep=" ")
    firsts = np.cumsum(counts + 1) - counts - 1
    if not np.isfinite(numbers).all():
        line = lines[np.searchsorted(firsts, np.isinf(numbers).argmax(), side="right") - 1]
        raise InputError(f"{name}, line {line}: a number is too large for a double; correct the line")
    return numbers[firsts], lines, counts, indices[:pair], np.delete(numbers, firsts)


@compiled
def _scan(
    text: NDArray, lines: NDArray, counts: NDArray, indices: NDArray, numbers: NDArray, hard: NDArray
) -> tuple[int, int, int, int]:
    """Fill the arrays. Returns the rows, the pairs, the length of `hard`, and where a fault is or -1.

    A number that one operation cannot convert exactly is left as NaN and copied to `hard`.
    """
    at, line, row, pair, length, in_row = 0, 1, 0, 0, 0, False
    while at < len(text):
        if text[at] == _HASH:
            while text[at] != _NEWLINE:
                at += 1
        if text[at] <= _SPACE:
            if text[at] == _NEWLINE:
                line, in_row = line + 1, False
            at += 1
            continue
        word = at
        if in_row:
            index, at = _digits(text, at, 0)
            if at == word or text[at] != _COLON or index > MAX_INDEX:
                return row, pair, length, word
            indices[pair] = index
            counts[row - 1] += 1
            pair, at = pair + 1, at + 1
        else:
            lines[row] = line
            row, in_row = row + 1, True
        value, end = _number(text, at)
        if end < 0 or (text[end] > _SPACE and text[end] != _HASH):
            return row, pair, length, word
        if np.isnan(value):
            for i in range(at, end):
                hard[length + i - at] = text[i]
            length += end - at + 1
            hard[length - 1] = _SPACE
        numbers[row + pair - 1], at = value, end
    return row, pair, length, -1


@compiled
def _digits(text: NDArray, at: int, value: int) -> tuple[int, int]:
    """Append digits to `value`, which stops growing before it overflows. Returns it and where they end."""
    while _ZERO <= text[at] <= _ZERO + 9:
        value = min(10 * value + (int(text[at]) - _ZERO), 1 << 58)
        at += 1
    return value, at


@compiled
def _number(text: NDArray, at: int) -> tuple[float, int]:
    """The value, or NaN if it is hard, and where it ends, or -1 if there is no number."""
    sign = -1.0 if text[at] == _MINUS else 1.0
    start = at + (text[at] == _MINUS or text[at] == _PLUS)
    mantissa, at = _digits(text, start, 0)
    count, power = at - start, 0
    if text[at] == _POINT:
        mantissa, end = _digits(text, at + 1, mantissa)
        count, power, at = count + end - at - 1, at + 1 - end, end
    if count and text[at] | 32 == _E:
        start = at + 1 + (text[at + 1] == _MINUS or text[at + 1] == _PLUS)
        exponent, end = _digits(text, start, 0)
        count, power, at = end - start, power + (-exponent if text[at + 1] == _MINUS else exponent), end
    if not count:
        return 0.0, -1
    if mantissa > 1 << 53 or abs(power) > 22:
        return np.nan, at
    return sign * (mantissa * _POWERS[power] if power >= 0 else mantissa / _POWERS[-power]), at
