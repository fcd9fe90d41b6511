"""The verdict page: every claim of every paper, with what we found."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from saddlebench.experiment.config import ConfigFile
from saddlebench.experiment.machine import describe_machine
from saddlebench.files import slug, write_atomically
from saddlebench.report.build import shortfalls
from saddlebench.report.charts import chart_data
from saddlebench.report.pages import write_page
from saddlebench.report.sheet import Sheet, markdown_text, safe_csv
from saddlebench.report.study import Study
from saddlebench.report.verdicts import Verdict, judge

_KINDS = ("reproduced", "not reproduced", "holds*", "does not hold*", "not run")


@dataclass(frozen=True)
class Chapter:
    """One config's part of the page. Without a study, it was not run."""

    name: str
    description: str
    paper: str
    notes: list[str]
    verdicts: list[Verdict]
    study: Study | None = None

    @classmethod
    def of(cls, file: ConfigFile, outcome: Study | str) -> "Chapter":
        """`outcome` is the results, or why there are none."""
        config, claims = file.config, file.claims
        heading = config.name, config.description, claims.paper or "Other experiments"
        notes = [claims.caveat] if claims.caveat else []
        if isinstance(outcome, str):
            return cls(*heading, notes, [Verdict(claim, None, [outcome]) for claim in claims.claims])
        return cls(
            *heading, notes + shortfalls(outcome), [judge(outcome, claim) for claim in claims.claims], outcome
        )


def write_verdicts(chapters: list[Chapter], folder: Path) -> Sheet:
    """As HTML, Markdown and CSV. Returns the count of verdicts per paper."""
    papers: dict[str, list[Chapter]] = {}
    for chapter in chapters:
        papers.setdefault(chapter.paper, []).append(chapter)
    for members in papers.values():  # a paper's tables are its main results
        members.sort(key=lambda chapter: not (chapter.study and chapter.study.tables))
    counts = {
        name: Counter(_kind(v) for each in parts for v in each.verdicts) for name, parts in papers.items()
    }
    rows = [[name, *(str(count[kind]) for kind in _KINDS)] for name, count in counts.items()]
    tally = Sheet(
        "verdicts",
        "Verdicts",
        ["paper", *_KINDS],
        rows,
        pd.DataFrame(),
        1,
        "* On a stand-in, or at reduced size.",
    )
    total = sum(counts.values(), Counter())
    answer = (
        f"Of {total.total()} claims, {total[_KINDS[0]]} reproduce and {total[_KINDS[1]]} do not. "
        f"{total[_KINDS[2]] + total[_KINDS[3]]} ran on a stand-in or at reduced size, where {total[_KINDS[2]]} hold. "
        f"{total[_KINDS[4]]} could not be run."
    )
    machine = describe_machine() | {"threads": 1}
    charts = {
        each.name: chart_data(each.study, {}) for each in chapters if each.study and each.study.measures
    }
    write_page(
        folder / "verdicts.html",
        "verdicts.html",
        answer=answer,
        tally=tally,
        papers=papers,
        charts=charts,
        machine=machine,
    )
    intro = f"{answer}\n\nWritten by `saddlebench reproduce` on {machine['cpu']}, one thread per run."
    parts = [f"# Do the papers' claims reproduce?\n\n{intro}\n", tally.markdown()]
    for paper, members in papers.items():
        parts += [f"## {markdown_text(paper)}\n", *map(_markdown, members)]
    write_atomically(folder / "verdicts.md", "\n".join(parts))
    records = [
        (each.paper, each.name, v.claim.source, v.claim.claim, v.paper, " | ".join(v.ours), v.words)
        for each in chapters
        for v in each.verdicts
    ]
    columns = ["paper", "experiment", "source", "claim", "paper_value", "ours", "verdict"]
    write_atomically(folder / "verdicts.csv", safe_csv(pd.DataFrame(records, columns=columns)))
    return tally


def _kind(verdict: Verdict) -> str:
    return _KINDS[4 if verdict.holds is None else 2 * bool(verdict.caveat) + (not verdict.holds)]


def _markdown(chapter: Chapter) -> str:
    lines = [f"### {markdown_text(chapter.name)}\n", f"{markdown_text(chapter.description)}\n"]
    lines += [f"> {markdown_text(note)}\n" for note in chapter.notes]
    if study := chapter.study:
        files = [f"figures/{slug(figure.name)}.png" for figure in study.figures]
        files += [f"tables/{slug(name)}.md" for name in (*(table.name for table in study.tables), "overview")]
        lines.append(", ".join(f"[{Path(file).stem}]({slug(chapter.name)}/{file})" for file in files) + "\n")
    lines += ["| Where | Claim | Paper | Ours: mean (range) | Verdict |", "|---|---|---|---|---|"]
    for verdict in chapter.verdicts:
        cells = [markdown_text(text) for text in (verdict.claim.source, verdict.claim.claim, verdict.paper)]
        cells += ["<br>".join(map(markdown_text, verdict.ours)), f"**{verdict.words}**"]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"
