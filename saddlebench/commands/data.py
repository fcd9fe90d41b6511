"""`saddlebench data list` and `data fetch`."""

import sys
from collections.abc import Sequence
from itertools import chain

from rich.progress import BarColumn, DownloadColumn, Progress, TransferSpeedColumn

from saddlebench.commands.terminal import console, print_table, say
from saddlebench.data.catalogue import PUBLIC, bundled_datasets, data_folder, find_file
from saddlebench.data.fetch import download
from saddlebench.data.spec import DatasetSpec
from saddlebench.errors import InputError, unknown


def list_data() -> None:
    rows = []
    for name in bundled_datasets():
        shape = DatasetSpec(name=name).load().features.shape
        rows.append([name, "bundled", "UCI Machine Learning Repository", *map(str, shape)])
    for name, entry in PUBLIC.items():
        absent = "by hand" if entry.advice else "to fetch"
        state = "present" if all(map(find_file, entry.files)) else absent
        rows.append([name, state, entry.credit, str(entry.rows or "-"), str(entry.width or "-")])
    print_table(["name", "state", "source", "rows", "features"], rows, 3)
    say(f"The data folder is {data_folder()}; SADDLEBENCH_DATA changes it.")
    say("Maros-Meszaros and QPLIB files go there by hand, into maros_meszaros/ and qplib/.")


def fetch(names: Sequence[str]) -> None:
    for name in (name for name in names if name not in PUBLIC and name not in bundled_datasets()):
        raise InputError(unknown("data set", name, PUBLIC))
    members = [(PUBLIC[name].members if name in PUBLIC else ()) or (name,) for name in names]
    for name in chain(*members):
        if name in bundled_datasets() or all(map(find_file, PUBLIC[name].files)):
            say(f"{name}: already here")
            continue
        say(f"{name}: downloading")
        with Progress(
            BarColumn(),
            DownloadColumn(),
            TransferSpeedColumn(),
            console=console(),
            transient=True,
            disable=not sys.stdout.isatty(),
        ) as bar:
            download(name, _PoochBar(bar))
        say(f"{name}: checked, and saved in {data_folder()}")


class _PoochBar:
    """The little of tqdm's interface that pooch uses."""

    total = 0

    def __init__(self, bar: Progress) -> None:
        self.bar, self.task = bar, bar.add_task("", total=None)

    def update(self, amount: int) -> None:
        self.bar.update(self.task, total=self.total or None, advance=amount)

    def reset(self) -> None:
        self.bar.reset(self.task)

    def close(self) -> None:
        self.bar.stop_task(self.task)
