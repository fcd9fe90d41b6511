"""The key under which a run is stored: a hash of everything that decides its numbers."""

import hashlib
import json
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from saddlebench.errors import InputError
from saddlebench.files import PACKAGE

NUMERICAL_PACKAGES = ("numpy", "scipy", "numba", "cvxpy", "clarabel", "scs", "ecos", "mosek")
_COMPUTING_CODE = ("numerics", "data", "problems", "solvers")


def installed(name: str) -> str | None:
    try:
        return version(name)
    except PackageNotFoundError:
        return None


def files_in(value: Any) -> dict[str, Path]:
    """Every file that options point to, by the name that the config gives it."""
    if hasattr(value, "files"):
        return dict(value.files())
    members = dict(value).values() if isinstance(value, BaseModel) else value
    if isinstance(value, BaseModel | tuple | list):
        return {name: path for member in members for name, path in files_in(member).items()}
    return {}


class Hasher:
    """Hashes options with their files' content in place of the paths, reading each file once."""

    def __init__(self) -> None:
        self._digests: dict[Path, str] = {}

    def __call__(self, *parts: Any) -> str:
        return hashlib.sha256(json.dumps(parts, default=self._plain, sort_keys=True).encode()).hexdigest()

    def _plain(self, value: Any) -> Any:
        if hasattr(value, "files"):
            rest = {key: each for key, each in vars(value).items() if key != "path"}
            return [rest, [(path.suffixes, self._content(path)) for path in value.files().values()]]
        return dict(value) if isinstance(value, BaseModel) else repr(value)

    def _content(self, path: Path) -> str:
        if path not in self._digests:
            try:
                with path.open("rb") as file:
                    self._digests[path] = hashlib.file_digest(file, "sha256").hexdigest()
            except OSError as error:
                raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
        return self._digests[path]


@cache
def source_digest(*folders: str) -> str:
    """Of our own source files in these folders."""
    files = (path for name in folders for path in sorted((PACKAGE / name).rglob("*")))
    texts = (path.read_bytes() for path in files if path.suffix in (".py", ".html", ".js", ".css"))
    return hashlib.sha256(b"".join(texts).replace(b"\r\n", b"\n")).hexdigest()


def code_version() -> list[str | None]:
    """The code that computes a run, ours and the libraries'."""
    return [source_digest(*_COMPUTING_CODE), *map(installed, NUMERICAL_PACKAGES)]
