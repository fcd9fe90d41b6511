"""MPS and QPS files, in the free or the fixed form, with QUADOBJ, QMATRIX and QCMATRIX sections."""

from collections.abc import Callable

import numpy as np

from saddlebench.data.program import Program, Triplets, matrix, number, symmetric, unbounded
from saddlebench.errors import InputError, unknown

_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_OBJECTIVE = -1


class _Fault(Exception):
    pass


def read_mps(text: str, source: str) -> Program:
    """Fields are split at white space. If that fails, fixed columns are tried: there, names may hold spaces."""
    faults = []
    for split in (str.split, _fixed_fields):
        reader = _Reader(split)
        try:
            return reader.read(text, source)
        except _Fault as fault:
            faults.append((reader.line, str(fault)))
    line, reason = max(faults, key=lambda fault: fault[0])
    raise InputError(f"{source}, line {line}: {reason}")


def _fixed_fields(line: str) -> list[str]:
    if any(line[end : end + 1].strip() for _, end in _FIXED_FIELDS[:3]):
        raise _Fault("the fields are not where the format has them; correct the line")
    return [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]


class _Reader:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.split, self.line = split, 0
        self.objective: str | None = None
        self.maximise = False
        self.integer = False  # between the markers INTORG and INTEND
        self.rows: dict[str, int] = {}
        self.kinds: list[str] = []
        self.columns: dict[str, int] = {}
        self.entries: Triplets = []
        self.vectors: dict[str, dict[int, float]] = {
            key: {} for key in ("q", "RHS", "RANGES", "lower", "upper")
        }
        self.quadratics: dict[int, Triplets] = {}
        self.sets: dict[str, str] = {}

    def read(self, text: str, source: str) -> Program:
        section, argument = "", ""
        for self.line, line in enumerate(text.split("\n"), start=1):
            self.maximise |= line.upper().startswith("*SENSE:MAX")  # how PuLP marks it
            if not line.strip() or line.startswith("*"):
                continue
            word, _, rest = line.strip().replace("\t", " ").partition(" ")
            if not line[0].isspace() and self.opens_section(word.upper(), rest, section):
                section, argument = word.upper(), rest.strip()
                if section == "ENDATA":
                    return self.program(source)
                if argument and section in ("OBJSENSE", "OBJNAME"):
                    self.record(section, "", [argument])
            else:
                self.record(section, argument, self.split(line))
        raise _Fault("the file ends without ENDATA; it may be cut short")

    def opens_section(self, word: str, rest: str, current: str) -> bool:
        if word in ("SOS", "CSECTION", "INDICATORS", "GENCONS", "PWLOBJ"):
            raise _Fault(f"the section {word} is not supported; only continuous quadratic programs are")
        if word in ("QCMATRIX", "QSECTION", "OBJSENSE", "OBJNAME") or (word == "NAME" and not current):
            return True
        known = ["ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA"]
        if not rest and word not in known and current not in ("OBJSENSE", "OBJNAME"):
            raise _Fault(unknown("section", word, known))
        return word in known and not rest

    def record(self, section: str, argument: str, fields: list[str]) -> None:
        match section, fields:
            case "OBJSENSE", [sense] if sense.upper()[:3] in ("MAX", "MIN"):
                self.maximise = sense.upper().startswith("MAX")
            case "OBJNAME", [name]:
                self.objective = name
            case "ROWS", [kind, name] if kind.upper() in ("N", "E", "L", "G"):
                self.add_row(kind.upper(), name)
            case "COLUMNS", [_, marker, kind] if marker.strip("'") == "MARKER":
                self.integer = kind.strip("'") == "INTORG"
            case "COLUMNS", [name, *pairs] if len(pairs) in (2, 4):
                self.add_column(name, pairs)
            case "RHS" | "RANGES", _ if 2 <= len(fields) <= 5:
                self.one_set(section, fields[0] if len(fields) % 2 else "")
                self.vectors[section].update(self.pairs(fields[len(fields) % 2 :], finite=False))
            case "BOUNDS", [kind, *rest] if 1 <= len(rest) <= 3:
                self.add_bound(kind.upper(), rest)
            case "QUADOBJ" | "QMATRIX" | "QSECTION" | "QCMATRIX", [first, *pairs] if len(pairs) in (2, 4):
                for second, word in zip(pairs[::2], pairs[1::2], strict=True):
                    self.add_quadratic(
                        section, argument, self.column(first), self.column(second), self.number(word)
                    )
            case "", _:
                raise _Fault("expected NAME or ROWS; this is not an MPS, QPS or QPLIB file")
            case _:
                raise _Fault(
                    f"{' '.join(fields)[:70]!r} is not a record of the section {section}; correct the line"
                )

    def add_row(self, kind: str, name: str) -> None:
        if name in self.rows:
            raise _Fault(f"the row {name!r} is declared twice; rename one")
        if kind == "N" and self.objective in (None, name):
            self.objective, self.rows[name] = name, _OBJECTIVE
        else:
            self.rows[name] = len(self.kinds)
            self.kinds.append(kind)

    def add_column(self, name: str, pairs: list[str]) -> None:
        if self.integer:
            raise _Fault(f"the variable {name!r} is integer; only continuous problems can be solved")
        column = self.columns.setdefault(name, len(self.columns))
        for row, value in self.pairs(pairs):
            if row == _OBJECTIVE:
                self.vectors["q"][column] = self.vectors["q"].get(column, 0.0) + value
            else:
                self.entries.append((row, column, value))

    def add_bound(self, kind: str, fields: list[str]) -> None:
        valued = kind in ("LO", "UP", "FX", "LI", "UI", "SC") or len(fields) == 3
        *names, word = fields if valued else [*fields, "0"]
        if not names:
            raise _Fault(f"a bound of type {kind} needs a variable and a value")
        self.one_set("BOUNDS", names[0] if len(names) == 2 else "")
        column, value, lower = self.column(names[-1]), self.number(word, finite=False), self.vectors["lower"]
        if kind in ("BV", "LI", "UI", "SC"):
            raise _Fault(
                f"the variable {names[-1]!r} is integer or semi-continuous; only continuous problems can be solved"
            )
        lows = {"LO": value, "FX": value, "FR": -np.inf, "MI": -np.inf}
        highs = {"UP": value, "FX": value, "FR": np.inf, "PL": np.inf}
        if kind not in lows | highs:
            raise _Fault(unknown("bound type", kind, lows | highs))
        if kind in lows or (kind == "UP" and value < 0 and column not in lower):  # the format's old rule
            lower[column] = lows.get(kind, -np.inf)
        if kind in highs:
            self.vectors["upper"][column] = highs[kind]

    def add_quadratic(self, section: str, argument: str, i: int, j: int, value: float) -> None:
        """QUADOBJ and QSECTION list a triangle, the others all entries; QCMATRIX has no factor 1/2."""
        doubled = section == "QCMATRIX" or (section != "QMATRIX" and i != j)
        row = self.row(argument) if argument else _OBJECTIVE
        self.quadratics.setdefault(row, []).append((i, j, 2 * value if doubled else value))

    def one_set(self, section: str, name: str) -> None:
        if name and self.sets.setdefault(section, name) != name:
            raise _Fault(f"{section} has a second set, {name!r}; keep only the one to be used")

    def pairs(self, fields: list[str], finite: bool = True) -> list[tuple[int, float]]:
        return [
            (self.row(name), self.number(word, finite))
            for name, word in zip(fields[::2], fields[1::2], strict=True)
        ]

    def row(self, name: str) -> int:
        if name not in self.rows:
            raise _Fault(f"the row {name!r} is not declared; add it to ROWS")
        return self.rows[name]

    def column(self, name: str) -> int:
        if name not in self.columns:
            raise _Fault(f"the variable {name!r} is not declared; add it to COLUMNS")
        return self.columns[name]

    def number(self, word: str, finite: bool = True) -> float:
        try:
            value = number(word)
        except ValueError:
            raise _Fault(f"{word!r} is not a number; correct it") from None
        if finite and np.isinf(value):
            raise _Fault(f"{word!r} is not finite; correct it")
        return value

    def vector(self, key: str, size: int, default: float) -> np.ndarray:
        return np.array([self.vectors[key].get(index, default) for index in range(size)], dtype=float)

    def program(self, source: str) -> Program:
        m, n, kinds = len(self.kinds), len(self.columns), np.array(self.kinds, dtype=str)
        if not n:
            raise _Fault("the file has no variables; add a COLUMNS section")
        rhs, ranges = self.vector("RHS", m, 0.0), self.vector("RANGES", m, np.nan)
        span = np.where(np.isnan(ranges), np.where(kinds == "E", 0.0, np.inf), np.abs(ranges))
        downward = (kinds == "L") | ((kinds == "E") & (ranges < 0))
        with np.errstate(invalid="ignore"):
            low = np.where(
                (kinds == "N") | (downward & np.isinf(span)), -np.inf, np.where(downward, rhs - span, rhs)
            )
            high = np.where(
                (kinds == "N") | (~downward & np.isinf(span)), np.inf, np.where(downward, rhs, rhs + span)
            )
        forms = {row: symmetric(entries, n, mirror=False) for row, entries in self.quadratics.items()}
        return Program(
            P=forms.pop(_OBJECTIVE, matrix([], (n, n))),
            q=self.vector("q", n, 0.0),
            constant=-self.vectors["RHS"].get(_OBJECTIVE, 0.0),
            maximise=self.maximise,
            A=matrix(self.entries, (m, n)).tocsr(),
            Q=forms,
            row_lower=unbounded(low),
            row_upper=unbounded(high),
            lower=unbounded(self.vector("lower", n, 0.0)),
            upper=unbounded(self.vector("upper", n, np.inf)),
            row_names=[name for name, row in self.rows.items() if row != _OBJECTIVE],
            source=source,
        )
