"""Data sets that have a name: those bundled, and public ones that live in the data folder."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from saddlebench.errors import MissingData
from saddlebench.files import SHIPPED, bundled, cache_folder

_LIBSVM = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/"
_PACKINGS = ("", ".bz2", ".gz", ".xz")


@dataclass(frozen=True)
class Entry:
    """`files` are what the data folder holds. Without a `url`, `advice` says where they come from."""

    files: tuple[str, ...]
    credit: str
    rows: int | None = None
    width: int | None = None
    url: str | None = None
    sha256: str | None = None  # of the unpacked file
    advice: str = ""
    members: tuple[str, ...] = ()  # of a set of sets


def _libsvm(file: str, rows: int, width: int, sha256: str | None = None) -> Entry:
    return Entry(
        (file.removesuffix(".bz2"),), "LIBSVM data, Chang and Lin", rows, width, _LIBSVM + file, sha256
    )


def _series(letter: str, rows: list[int], width: int, last_sha256: str) -> dict[str, Entry]:
    names = [f"{letter}{number}a" for number in range(1, len(rows) + 1)]
    entries = {
        name: _libsvm(name, count, width, last_sha256 if name == names[-1] else None)
        for name, count in zip(names, rows, strict=True)
    }
    whole = Entry(tuple(names), entries[names[0]].credit, sum(rows), width, members=tuple(names))
    return entries | {f"{names[0]}-{names[-1]}": whole}


PUBLIC: dict[str, Entry] = {
    **_series(
        "a",
        [1605, 2265, 3185, 4781, 6414, 11220, 16100, 22696, 32561],
        123,
        "f5d5ffd8d865ff41328e7ee043e4b020816914ff6843ff15b98905ddbedce906",
    ),
    **_series(
        "w",
        [2477, 3470, 4912, 7366, 9888, 17188, 24692, 49749],
        300,
        "6a9fa8fd5f524303240a5db07d4b3d4a51e8b7b4b20a914105d8e3e8c81640f2",
    ),
    "covtype": _libsvm("covtype.libsvm.binary.scale.bz2", 581012, 54),
    "rcv1": _libsvm("rcv1_train.binary.bz2", 20242, 47236),
    "news20": _libsvm("news20.binary.bz2", 19996, 1355191),
    "real-sim": _libsvm("real-sim.bz2", 72309, 20958),
    "sido0": Entry(
        ("sido0_train.mat", "sido0_train.targets"),
        "the Causality Workbench",
        12678,
        4932,
        "https://www.causality.inf.ethz.ch/data/sido0_matlab.zip",
    ),
    "nlsy79": Entry(
        ("nlsy79.csv",),
        "US Bureau of Labor Statistics",
        advice="extract it by hand at nlsinfo.org (columns gender and age, the 1990 income last) and save it as "
        "nlsy79.csv in the data folder",
    ),
}

# The columns that Hamedani and Aybat treat as sensitive.
USUAL_SENSITIVE = {"communities_crime": ("racepctblack", "PctForeignBorn"), "nlsy79": ("gender", "age")}


@cache
def bundled_datasets() -> dict[str, Path]:
    files = sorted(bundled("datasets").iterdir())
    return {path.name.split(".")[0]: path for path in files if path.suffix != ".md"}


def data_folder() -> Path:
    """`SADDLEBENCH_DATA`, or a folder in the user's cache."""
    chosen = os.environ.get("SADDLEBENCH_DATA")
    return Path(chosen).expanduser().absolute() if chosen else cache_folder() / "data"


def find_file(name: str) -> Path | None:
    """In the data folder or its `libsvm` folder, packed or not."""
    places = (data_folder() / folder / f"{name}{end}" for folder in ("", "libsvm") for end in _PACKINGS)
    return SHIPPED.get(name) or next(filter(Path.is_file, places), None)


def named_files(name: str) -> dict[str, Path]:
    if name in bundled_datasets():
        return {name: bundled_datasets()[name]}
    entry = PUBLIC[name]
    found = {file: path for file in entry.files if (path := find_file(file))}
    if absent := [file for file in entry.files if file not in found]:
        remedy = entry.advice or f"get it with `saddlebench data fetch {name}`"
        raise MissingData(f"The data folder (SADDLEBENCH_DATA) lacks {', '.join(absent)}; {remedy}.")
    return found
