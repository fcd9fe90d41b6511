"""Where bundled and cached files live, and how files are written and decoded."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import uuid
import zipfile
import zlib
from pathlib import Path
from typing import Any

from saddlebench.errors import InputError

PACKAGE = Path(__file__).parent
MAX_UNPACKED = 2 << 30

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


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzip, bzip2, xz or a zip archive of one file."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    try:
        stream = _unpacked(raw)
        content = stream.read(MAX_UNPACKED + 1) if stream else raw
    except (OSError, EOFError, RuntimeError, lzma.LZMAError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: the archive is damaged or cut short ({error}); get it again") from None
    if stream and len(content) > MAX_UNPACKED:
        raise InputError(
            f"{path}: unpacks to more than {MAX_UNPACKED >> 30} GB, the limit; unpack it yourself"
        )
    return content


def _unpacked(raw: bytes) -> Any:
    for magic, module in ((b"\x1f\x8b", gzip), (b"BZh", bz2), (b"\xfd7zXZ", lzma)):
        if raw.startswith(magic):
            return module.open(io.BytesIO(raw))
    if raw.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(io.BytesIO(raw))
        names = [
            name for name in archive.namelist() if not (name.endswith("/") or name.startswith("__MACOSX"))
        ]
        if len(names) == 1 and not names[0].endswith(".npy"):
            return archive.open(names[0])
    return None


def decode(raw: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """Text with plain line ends, and whether the Western Windows code page had to be assumed."""
    head, assumed = raw[:200], False
    if encoding is None and head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif encoding is None and head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif encoding is None and head.count(0) > len(head) / 3:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding or "utf-8", errors="replace" if encoding else "strict")
    except UnicodeDecodeError:
        text, assumed = raw.decode("cp1252", errors="replace"), True
    return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "").rstrip("\x1a")), assumed


def read_text(path: Path) -> str:
    return decode(read_bytes(path))[0]
