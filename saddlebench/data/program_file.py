"""The `file` key of a config: a quadratic program on disk."""

import glob
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationInfo, model_validator

from saddlebench.data.arrays import holds_arrays, load_arrays
from saddlebench.data.catalogue import data_folder
from saddlebench.data.mps import read_mps
from saddlebench.data.program import Program
from saddlebench.data.qplib import is_qplib, read_qplib
from saddlebench.errors import InputError, MissingData
from saddlebench.files import beside_config, decode, local, read_bytes
from saddlebench.options import Options

_IN_DATA_FOLDER = "data:"


class ProgramFile(Options):
    """Written as a path relative to the config, or as `data:PATH` inside the data folder."""

    path: str

    @model_validator(mode="before")
    @classmethod
    def _locate(cls, value: Any, info: ValidationInfo) -> Any:
        written = value.get("path") if isinstance(value, dict) else value
        return (
            {"path": beside_config(str(written), info.context)} if isinstance(written, str | Path) else value
        )

    @classmethod
    def expand(cls, written: str, folder: Path) -> list[str]:
        """The files that a path with wildcards stands for."""
        public, pattern = written.startswith(_IN_DATA_FOLDER), written.removeprefix(_IN_DATA_FOLDER)
        root = data_folder() if public else folder
        if Path(exact := beside_config(pattern, {"folder": root})).is_file():
            return [exact]
        found = glob.glob(str(Path(pattern).expanduser()), root_dir=root, recursive=True)  # noqa: PTH207
        if files := sorted(str(root / name) for name in found if (root / name).is_file()):
            return files
        if public:
            raise MissingData(f"The data folder (SADDLEBENCH_DATA) has nothing that matches {pattern}.")
        raise InputError(f"no file matches {written}; paths are relative to the config file")

    @property
    def label(self) -> str:
        return Path(self.path).name.split(".")[0]

    def files(self) -> dict[str, Path]:
        return {self.path: local(self.path)}

    def load(self) -> Program | dict[str, np.ndarray]:
        """The content decides the format. An NPZ file gives its arrays."""
        path = local(self.path)
        raw = read_bytes(path)
        if holds_arrays(raw):
            return load_arrays(raw, str(path))
        text = decode(raw)[0]
        return (read_qplib if ".qplib" in path.name.lower() or is_qplib(text) else read_mps)(text, str(path))
