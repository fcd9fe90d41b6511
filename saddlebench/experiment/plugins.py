"""Methods and families by name, or from a user's file as `file.py:function`, which runs that file."""

import ast
import sys
import types
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from saddlebench.errors import InputError, unknown
from saddlebench.files import beside_config, local
from saddlebench.problems.base import Trait
from saddlebench.problems.family import Family
from saddlebench.problems.registry import FAMILIES
from saddlebench.solvers.driver import explain
from saddlebench.solvers.method import Method
from saddlebench.solvers.registry import METHODS

_ALL_MEASURES = tuple({name: 0 for family in FAMILIES.values() for name in family.measures})


@dataclass(frozen=True)
class Source:
    """A built-in name, or a function in a file. Small enough to send to a worker."""

    name: str
    path: str | None = None

    @classmethod
    def parse(cls, written: object, folder: Path) -> "Source":
        file, colon, name = str(written).rpartition(":")
        if colon and file.endswith(".py"):
            return cls(name, beside_config(file, {"folder": folder}))
        if str(written).endswith(".py"):
            raise InputError(f"name the function too, as in {written}:{Path(str(written)).stem}")
        return cls(str(written))

    def files(self) -> dict[str, Path]:
        """The user's file, and the modules beside it that it imports."""
        if self.path is None:
            return {}
        return {str(path): path for path in _with_imports(Path(self.path), Path(self.path).parent, [])}

    def method(self) -> Method:
        return self._find("method", METHODS, Method)

    def family(self) -> Family:
        return self._find("kind", FAMILIES, Family)

    def _find(self, what: str, known: dict[str, Any], kind: type) -> Any:
        if self.path is None:
            if self.name not in known:
                raise InputError(unknown(what, self.name, known))
            return known[self.name]
        path = local(self.path)
        if not path.is_file():
            raise InputError(f"{path}: no such file; the path is relative to the config file")
        return _wrap(path, path.read_bytes(), self.name, kind)


def _with_imports(path: Path, folder: Path, found: list[Path]) -> list[Path]:
    """Add to `found` a file and, in turn, every module or package in `folder` that it imports."""
    if path in found or not path.is_file():
        return found
    found.append(path)
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else [node.module]
            for top in {str(name).split(".")[0] for name in names} - {"saddlebench"}:
                for file in [folder / f"{top}.py", *sorted((folder / top).rglob("*.py"))]:
                    _with_imports(file, folder, found)
    return found


@cache
def _wrap(path: Path, code: bytes, name: str, kind: type) -> Any:
    members = vars(_execute(path, code))
    found = members.get(name)
    if isinstance(found, kind):
        return found
    if not callable(found):
        functions = [key for key, value in members.items() if isinstance(value, types.FunctionType | kind)]
        raise InputError(f"{path}: {unknown('function', name, functions)}")
    # What an undeclared family can do shows only once it is built; a misfit is then skipped.
    return Method(found) if kind is Method else Family(found, ~Trait.NONE, measures=_ALL_MEASURES)


@cache
def _execute(path: Path, code: bytes) -> types.ModuleType:
    """From the source itself: Python's bytecode cache can miss an edit made within the same second."""
    module = types.ModuleType(f"saddlebench_user_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        exec(compile(code, path, "exec", dont_inherit=True), vars(module))
    except SyntaxError as error:
        raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}; correct the file") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"{path} cannot be loaded: {explain(error)}") from None
    finally:
        sys.dont_write_bytecode = before
    return module
