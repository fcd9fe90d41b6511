"""The results folder: its format version, and where a run's three files are."""

import json
from pathlib import Path
from typing import Any

from saddlebench.errors import InputError

FORMAT_VERSION = 1
MANIFEST, SUMMARY, EARLIER = "manifest.json", "summary.csv", "earlier"
# A run's record is written last: a run is stored if, and only if, its record is there.
PARTS = {"traces": ".csv", "solutions": ".npz", "runs": ".json"}


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
        found = int(manifest["format_version"])
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{folder}: no {MANIFEST} here; name a folder that `saddlebench run` wrote"
        ) from None
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path}: damaged; delete it and run the config again, which reuses the runs"
        ) from None
    if found > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format {found}, but this release reads up to {FORMAT_VERSION}; upgrade"
        )
    return manifest


def files_by_key(folder: Path, part: str) -> dict[str, Path]:
    """File names end in the run's key; what comes before it is for people."""
    paths = (
        path for place in (folder / EARLIER, folder) for path in (place / part).glob(f"*_*{PARTS[part]}")
    )
    return {key: path for path in paths if len(key := path.stem.rpartition("_")[2]) == 16}


def read_records(folder: Path, keys: list[str]) -> dict[str, dict[str, Any]]:
    """The stored records among these. One that a power cut left unreadable counts as missing."""
    paths, records = files_by_key(folder, "runs"), {}
    for key in filter(paths.__contains__, keys):
        try:
            records[key] = json.loads(paths[key].read_bytes())
        except (OSError, ValueError):
            continue
    return records
