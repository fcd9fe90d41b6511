"""Where bundled and cached files live, and how files are written and decoded."""

import codecs
import os
import re
import uuid
from pathlib import Path
from typing import Any

from saddlebench.errors import InputError

PACKAGE = Path(__file__).parent

# On a cluster's worker: where the copies of the client's files are, by the name that the config gives them.
SHIPPED: dict[str, Path] = {}


def local(name: str) -> Path:
    """The file that a config calls `name`."""
    return SHIPPED.get(name) or Path(name)


def beside_config(written: str, context: Any) -> str:
    """A path from a config, made absolute. `context` holds the config's folder."""
    folder = (context or {}).get("folder") or Path.cwd()
    path = folder / Path(written).expanduser()
    if not path.exists() and "\\" in written:  # written on Windows
        path = folder / written.replace("\\", "/")
    return os.path.normpath(path.absolute())


def bundled(folder: str) -> Path:
    """`configs` or `datasets`: inside the package in a wheel, beside it in a clone."""
    packaged = PACKAGE / "_bundled" / folder
    return packaged if packaged.is_dir() else PACKAGE.parent / folder


def cache_folder() -> Path:
    """`SADDLEBENCH_CACHE`, or the user's cache folder."""
    if chosen := os.environ.get("SADDLEBENCH_CACHE"):
        return Path(chosen).expanduser()
    from platformdirs import user_cache_path

    return user_cache_path("saddlebench")


def write_atomically(path: Path, content: bytes | str) -> None:
    """Write so that a reader, or a crash, sees the old file or the new one and never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def slug(text: str) -> str:
    """A short, harmless file name for a user's label."""
    return re.sub(r"[^\w.-]+", "-", text).strip(".-")[:60] or "unnamed"


def read_text(path: Path) -> str:
    """A text file in UTF-8, in UTF-16 with a byte-order mark, or else in the Western Windows code page."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")
