"""The QPLIB format (Furini et al. 2019).

Two conventions are in use. Files from the QPLIB site announce "quadratic terms" and mean each as written,
inside the factor 1/2. The paper and CUTEst list one triangle of a symmetric matrix. We go by that comment.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from saddlebench.data.program import Program, Triplets, matrix, number, symmetric, unbounded
from saddlebench.errors import InputError

MAX_SIZE = 10_000_000  # variables or constraints


def is_qplib(text: str) -> bool:
    """Its third record is the sense."""
    records = _Records(text[:20_000], "").remaining[::-1]
    return (
        len(records) > 2 and records[2][1][0].lower()[:5] in ("minim", "maxim") and len(records[1][1][0]) == 3
    )


def read_qplib(text: str, source: str) -> Program:
    records = _Records(text, source)
    records.take("a name", str)
    (code,) = records.take("a type of three letters", str.upper)
    if len(code) != 3 or code[0] not in "LDCQ" or code[1] not in "CBMIG" or code[2] not in "NBLDCQ":
        raise records.refuse(f"{code!r} is not a problem type; correct it")
    if code[1] != "C":
        raise records.refuse(f"the type {code} has integer variables; only continuous problems can be solved")
    (sense,) = records.take("minimize or maximize", str.lower)
    n = records.count("variables")
    m = records.count("constraints") if code[2] not in "NB" else 0
    if not 0 < n <= MAX_SIZE or m > MAX_SIZE:
        raise records.refuse(f"the limits are 1 to {MAX_SIZE:,} variables, and as many constraints")
    terms, mirror = records.terms("objective terms", n, n) if code[0] != "L" else ([], True)
    P, q = symmetric(terms, n, mirror), records.vector("linear objective", n, _finite)
    (constant,) = records.take("the objective's constant", _finite)
    terms, mirror = records.terms("constraint terms", m, n, n) if code[2] in "DCQ" else ([], True)
    by_row: dict[int, Triplets] = {}
    for row, i, j, value in terms:
        by_row.setdefault(row, []).append((i, j, value))
    A = matrix(records.terms("linear constraint terms", m, n)[0] if m else [], (m, n)).tocsr()
    (infinite,) = records.take("the value of infinity", number)
    sides = [records.vector("constraint bounds", m, number) if m else np.empty(0) for _ in range(2)]
    sides += [records.vector("variable bounds", n, number) for _ in range(2)]
    row_lower, row_upper, lower, upper = (unbounded(side, infinite) for side in sides)
    Q = {row: symmetric(entries, n, mirror) for row, entries in by_row.items()}
    names = [str(row + 1) for row in range(m)]
    return Program(
        P, q, constant, sense.startswith("max"), A, Q, row_lower, row_upper, lower, upper, names, source
    )


def _finite(word: str) -> float:
    if np.isinf(value := number(word)):
        raise ValueError(word)
    return value


def _index(size: int) -> Callable[[str], int]:
    def convert(word: str) -> int:
        if not 1 <= int(word) <= size:
            raise ValueError(word)
        return int(word) - 1

    return convert


class _Records:
    """The lines that are not comments. Whatever follows the expected fields of a line is a comment too."""

    def __init__(self, text: str, source: str) -> None:
        lines = ((line, content.split()) for line, content in enumerate(text.split("\n"), start=1))
        self.remaining = [(line, words) for line, words in lines if words and words[0][0] not in "!%#"][::-1]
        self.source, self.line, self.words = source, 0, [""]

    def refuse(self, reason: str) -> InputError:
        return InputError(f"{self.source}, line {self.line}: {reason}")

    def take(self, what: str, *converters: Callable[[str], Any]) -> tuple[Any, ...]:
        if not self.remaining:
            raise self.refuse(f"the file ends where {what} should follow; it may be cut short")
        self.line, self.words = self.remaining.pop()
        try:
            return tuple(convert(self.words[position]) for position, convert in enumerate(converters))
        except (ValueError, IndexError):
            raise self.refuse(
                f"expected {what}, not {' '.join(self.words)[:60]!r}; correct the line"
            ) from None

    def count(self, what: str) -> int:
        (count,) = self.take(f"the number of {what}", int)
        if count < 0:
            raise self.refuse(f"the number of {what} is negative; correct it")
        return int(count)

    def terms(
        self, what: str, *sizes: int, value: Callable[[str], float] = _finite
    ) -> tuple[list[Any], bool]:
        """Index tuples with their values, and whether they are one triangle of a symmetric matrix."""
        count = self.count(what)
        mirror = "quadratic terms" not in " ".join(self.words).lower()
        expected = f"one of the {what} (indices up to {', '.join(map(str, sizes))}, then a value)"
        converters = (*map(_index, sizes), value)
        return [self.take(expected, *converters) for _ in range(count)], mirror

    def vector(self, what: str, size: int, value: Callable[[str], float]) -> np.ndarray:
        values = np.full(size, self.take(f"the default of the {what}", value)[0])
        for index, entry in self.terms(f"entries of the {what}", size, value=value)[0]:
            values[index] = entry
        return values
