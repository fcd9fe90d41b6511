"""The `dataset` key of a config: which data, and how to load it."""

from functools import lru_cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import ValidationInfo, model_validator

from saddlebench.data.arrays import holds_arrays, read_arrays, targets_beside
from saddlebench.data.catalogue import PUBLIC, bundled_datasets, named_files
from saddlebench.data.dataset import Dataset
from saddlebench.data.libsvm import is_libsvm, read_libsvm
from saddlebench.data.reading import Reading
from saddlebench.data.table import read_table
from saddlebench.errors import InputError, unknown
from saddlebench.files import beside_config, local, read_bytes
from saddlebench.options import Count


class DatasetSpec(Reading):
    """A named set, or files: several LIBSVM files make one set. With a `path`, `name` is only a label."""

    name: str | None = None
    path: tuple[str, ...] = ()
    classes: tuple[float | str, float | str] | None = None  # keep only the rows with these labels
    rows: Count | None = None  # keep only this many, from the top

    @model_validator(mode="before")
    @classmethod
    def _locate(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, str):
            value = {"path" if any(mark in value for mark in "./\\") else "name": value}
        if isinstance(value, dict) and "path" in value:
            paths = value["path"] if isinstance(value["path"], list | tuple) else [value["path"]]
            return value | {"path": [beside_config(str(path), info.context) for path in paths]}
        return value

    @model_validator(mode="after")
    def _known(self) -> Self:
        if not self.path and self.name is None:
            raise InputError("give the `path` of a file or the `name` of a data set")
        if not self.path and self.name not in (names := [*bundled_datasets(), *PUBLIC]):
            raise InputError(f"{unknown('data set', self.name, names)} For a file, write {{path: FILE}}")
        return self

    @property
    def label(self) -> str:
        """What tables and figures call it."""
        name = self.name or Path(self.path[0]).name.split(".")[0]
        return f"{name} ({self.rows} rows)" if self.rows else name

    def files(self) -> dict[str, Path]:
        """The files whose content decides the data, by the name that the config gives them."""
        if not self.path:
            return named_files(str(self.name))
        beside = [name for name in map(targets_beside, self.path) if local(name).is_file()]
        return {name: local(name) for name in (*self.path, *beside)}

    def load(self) -> Dataset:
        """Callers share the result, and must not modify it."""
        paths = tuple(self.files().values())
        for path in paths:
            if not path.is_file():
                raise InputError(f"{path}: no such file; `path` is relative to the config file")
        return _load(self, paths, tuple((path.stat().st_mtime_ns, path.stat().st_size) for path in paths))


@lru_cache(maxsize=4)
def _load(spec: DatasetSpec, paths: tuple[Path, ...], versions: object) -> Dataset:
    data = _read(spec, paths)
    if spec.classes:
        present = {_plain(label): label for label in np.unique(data.target)}
        for label in (label for label in map(_plain, spec.classes) if label not in present):
            raise InputError(f"{data.source}: in `classes`, {unknown('label', label, list(present)[:20])}")
        keep = np.isin(data.target, [present[_plain(label)] for label in spec.classes])
        data = data.rows(np.flatnonzero(keep)).noting(f"{(~keep).sum()} row(s) of other classes dropped")
    if spec.rows and spec.rows > len(data.target):
        raise InputError(f"{data.source}: `rows` is {spec.rows}, but there are only {len(data.target)}")
    return data.rows(np.arange(spec.rows)) if spec.rows else data


def _plain(label: object) -> str:
    return f"{label:g}" if isinstance(label, float) else str(label)


def _read(spec: DatasetSpec, paths: tuple[Path, ...]) -> Dataset:
    source, raw = str(paths[0]), read_bytes(paths[0])
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source}: an Excel file; save the table as CSV")
    if raw.startswith(b"\x93NUMPY") or raw[257:262] == b"ustar":
        raise InputError(
            f"{source}: NPY and tar files cannot be read; use `numpy.savez`, or unpack the archive"
        )
    if holds_arrays(raw):
        targets = paths[-1] if paths[-1].suffix == ".targets" else None
        if len(paths) == 1 + bool(targets):
            _refuse_options(spec, source, "categorical")
            return read_arrays(raw, source, spec, targets)
    elif is_libsvm(raw):
        _refuse_options(spec, source, "target", "ignore", "categorical", "missing")
        width = spec.width or (PUBLIC[spec.name].width if spec.name in PUBLIC and not spec.path else None)
        return read_libsvm([(source, raw), *((str(path), read_bytes(path)) for path in paths[1:])], width)
    elif len(paths) == 1:
        return read_table(raw, source, spec)
    raise InputError(f"{source}: only LIBSVM files can be joined into one set; give one `path`")


def _refuse_options(spec: DatasetSpec, source: str, *keys: str) -> None:
    for key in (key for key in keys if getattr(spec, key) != DatasetSpec.model_fields[key].default):
        raise InputError(f"{source}: `{key}` does not apply to a file of this format; remove it")
