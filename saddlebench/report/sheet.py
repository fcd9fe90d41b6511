"""A table of text, and its CSV, Markdown and LaTeX forms. In each, a user's text stays text."""

import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from saddlebench.files import slug, write_atomically

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "\n": " ",
}


@dataclass(frozen=True)
class Sheet:
    """`data` holds the same facts as numbers, for the CSV file. The first `names` columns are not figures."""

    name: str
    title: str
    header: list[str]
    rows: list[list[str]]
    data: pd.DataFrame
    names: int = 2
    note: str = ""

    def save(self, folder: Path) -> None:
        for suffix, text in (("csv", safe_csv(self.data)), ("md", self.markdown()), ("tex", self.latex())):
            write_atomically(folder / f"{slug(self.name)}.{suffix}", text)

    def markdown(self) -> str:
        rule = ["---" if index < self.names else "---:" for index in range(len(self.header))]
        lines = [list(map(markdown_text, self.header)), rule, *(map(markdown_text, row) for row in self.rows)]
        table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return f"## {markdown_text(self.title)}\n\n{table}\n\n{markdown_text(self.note)}".rstrip() + "\n"

    def latex(self) -> str:
        def line(cells: list[str]) -> str:
            return " & ".join(map(latex_text, cells)) + r" \\"

        return "\n".join(
            [
                r"% Needs \usepackage{booktabs}.",
                r"\begin{table}",
                r"\centering\small",
                rf"\caption{{{latex_text(f'{self.title}. {self.note}'.strip())}}}",
                rf"\begin{{tabular}}{{{'l' * self.names}{'r' * (len(self.header) - self.names)}}}",
                r"\toprule",
                line(self.header),
                r"\midrule",
                *map(line, self.rows),
                r"\bottomrule",
                r"\end{tabular}",
                "\\end{table}\n",
            ]
        )


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|$&~]|(?<!\w)_|_(?!\w))", r"\\\1", " ".join(text.split()))


def safe_csv(table: pd.DataFrame) -> str:
    """A spreadsheet would run text that starts like a formula, so such text gets a leading apostrophe."""

    def guard(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"[=+@\t\r]|-.", cell) else cell

    text = table.select_dtypes(exclude="number").columns
    guarded = table.assign(**{name: table[name].map(guard) for name in text})
    return guarded.rename(columns=guard).to_csv(index=False, lineterminator="\n", float_format=_number)


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
