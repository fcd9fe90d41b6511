"""Progress and tables: bars on a terminal, plain lines in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

MAX_ROWS = 60


def console() -> Console:
    """It prints users' text as it is, and in a log it does not fold lines."""
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 220)


def say(text: str) -> None:
    console().print(text, soft_wrap=True)


def print_table(header: list[str], rows: list[list[str]], names: int, note: str = "") -> None:
    """The first `names` columns are text and the rest figures."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for index, name in enumerate(header):
        if index < names:
            table.add_column(name, overflow="fold")
        else:
            width = max(map(len, [*name.replace("_", " ").split(), *(row[index] for row in rows[:MAX_ROWS])]))
            table.add_column(name.replace("_", " "), justify="right", width=width)
    for row in rows[:MAX_ROWS]:
        table.add_row(*row)
    console().print("", table)
    if len(rows) > MAX_ROWS:
        say(f"... and {len(rows) - MAX_ROWS} more rows")
    say(f"{note.strip()}\n" if note else "")


@contextmanager
def progress(name: str, total: int) -> Iterator[Callable[[str], None]]:
    """Gives a function to call, with a description, as each run ends."""
    if not sys.stdout.isatty():
        done = count(1)
        yield lambda text: print(f"[{next(done)}/{total}] {text}", flush=True)
        return
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    with Progress(
        *columns,
        TextColumn("{task.fields[last]}", markup=False),
        console=console(),
        transient=True,
        refresh_per_second=4,
    ) as bar:
        task = bar.add_task(name, total=total, last="")
        yield lambda text: bar.update(task, advance=1, last=text)
