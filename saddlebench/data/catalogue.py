"""Find and load the data set that a config names."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationInfo, model_validator

from saddlebench.data.dataset import Dataset
from saddlebench.data.libsvm import read_libsvm
from saddlebench.errors import InputError, unknown
from saddlebench.files import beside_config, bundled, local
from saddlebench.options import Count, Options


def bundled_datasets() -> dict[str, Path]:
    files = sorted(bundled("datasets").iterdir())
    return {path.name.split(".")[0]: path for path in files if path.suffix != ".md"}


class DatasetSpec(Options):
    """A named data set, or a file. `rows` keeps only that many, from the top."""

    name: str | None = None
    path: str | None = None
    target: str | None = None
    rows: Count | None = None

    @model_validator(mode="before")
    @classmethod
    def _locate(cls, value: Any, info: ValidationInfo) -> Any:
        value = {"name": value} if isinstance(value, str) else value
        if isinstance(value, dict) and isinstance(value.get("path"), str):
            return {**value, "path": beside_config(value["path"], info.context)}
        return value

    @model_validator(mode="after")
    def _known(self) -> "DatasetSpec":
        if self.path is None and self.name not in bundled_datasets():
            hint = unknown("data set", self.name, bundled_datasets())
            raise InputError(f"{hint} For a file of your own write {{path: FILE}}")
        return self

    @property
    def label(self) -> str:
        """What tables and figures call it."""
        name = self.name or Path(str(self.path)).name.split(".")[0]
        return f"{name} ({self.rows} rows)" if self.rows else name

    def files(self) -> dict[str, Path]:
        """The files whose content decides the data, by the name that the config gives them."""
        return (
            {self.path: local(self.path)}
            if self.path
            else {str(self.name): bundled_datasets()[str(self.name)]}
        )

    def load(self) -> Dataset:
        (path,) = self.files().values()
        if not path.is_file():
            raise InputError(f"{path}: no such file; `path` is relative to the config file")
        data = read_libsvm(path) if ".libsvm" in path.suffixes else self._read_table(path)
        return data.rows(np.arange(min(self.rows, len(data.target)))) if self.rows else data

    def _read_table(self, path: Path) -> Dataset:
        table = pd.read_csv(path)
        target = self.target or table.columns[-1]
        if target not in table:
            raise InputError(f"{path}: {unknown('column', target, table.columns)}")
        labels = table.pop(target).to_numpy()
        return Dataset(table.to_numpy(dtype=float), labels, tuple(table.columns), str(path))
