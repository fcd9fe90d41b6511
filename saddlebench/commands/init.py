"""`saddlebench init`."""

from pathlib import Path

from saddlebench.errors import InputError
from saddlebench.files import write_atomically

_FILES = ("experiment.yaml", "my_method.py")


def init(folder: Path) -> None:
    for path in (folder / name for name in _FILES if (folder / name).exists()):
        raise InputError(f"{path} exists and would be lost; move it, or name another folder")
    for name in _FILES:
        write_atomically(folder / name, (Path(__file__).parent / "starter" / name).read_bytes())
    print(
        f"Wrote {' and '.join(str(folder / name) for name in _FILES)}. Next: saddlebench run {folder / _FILES[0]}"
    )
