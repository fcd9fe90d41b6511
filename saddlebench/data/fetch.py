"""Download public data sets. Nothing else in saddlebench uses the network."""

import hashlib
import os
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import pooch

from saddlebench.data.catalogue import PUBLIC, Entry, data_folder
from saddlebench.data.spec import DatasetSpec
from saddlebench.errors import InputError
from saddlebench.files import read_bytes


def download(name: str, progress: Any = False) -> None:
    """Fetch and check one set in a scratch folder; only sound files are moved into the data folder.

    `SADDLEBENCH_MIRROR` names a server to use in place of the publisher's. `progress` is as for pooch.
    """
    entry, folder = PUBLIC[name], data_folder()
    if entry.url is None:
        raise InputError(f"{name} cannot be downloaded: {entry.advice}")
    file, mirror = entry.url.rpartition("/")[2], os.environ.get("SADDLEBENCH_MIRROR")
    url = f"{mirror.rstrip('/')}/{file}" if mirror else entry.url
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix=".fetch-", dir=folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}); set SADDLEBENCH_DATA") from None
    with scratch:
        path = Path(scratch.name) / file
        try:
            pooch.HTTPDownloader(progressbar=progress, timeout=30, chunk_size=1 << 16)(url, path, None)
            paths = _unzip(path, entry) if file.endswith(".zip") else [path]
            _check(paths[0], entry)
        except (OSError, InputError, zipfile.BadZipFile) as error:
            reason = str(error).replace(f"{scratch.name}{os.sep}", "")
            raise InputError(
                f"{url}: {reason}. Nothing was kept; try again, or put {file} in {folder}"
            ) from None
        for each in reversed(paths):
            each.replace(folder / each.name)


def _unzip(path: Path, entry: Entry) -> list[Path]:
    with zipfile.ZipFile(path) as archive:
        members = {Path(member).name: member for member in archive.namelist()}
        for file in entry.files:
            if file not in members:
                raise InputError(f"the archive lacks {file}")
            path.with_name(file).write_bytes(archive.read(members[file]))
    return [path.with_name(file) for file in entry.files]


def _check(path: Path, entry: Entry) -> None:
    if entry.sha256 and hashlib.sha256(read_bytes(path)).hexdigest() != entry.sha256:
        raise InputError("its sha256 is not the known one")
    shape = DatasetSpec(path=(str(path),), width=entry.width).load().features.shape
    if shape != (entry.rows, entry.width):
        raise InputError(f"it has {shape[0]} x {shape[1]} entries, not {entry.rows} x {entry.width}")
