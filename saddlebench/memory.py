"""Refuse a problem that cannot fit, before it is built."""

import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

from saddlebench.errors import InputError

GB = 1e9  # bytes
_THIS_PROCESS = Path("/proc/self")


class Limit(NamedTuple):
    size: int  # in bytes
    origin: str  # for a message, where the size follows it


def physical_memory() -> int:
    """The bytes that this process may use: the machine's memory, or less under a cgroup or `ulimit`."""
    return _tightest_limit().size


def require_memory(needed: float, what: str, remedy: str) -> None:
    """Raise an InputError if `needed` bytes are more than this process may use.

    The message begins with `what`, the thing to be built, and ends with `remedy`.
    """
    size, origin = _tightest_limit()
    if needed > size:
        raise InputError(
            f"{what} would need about {needed / GB:,.1f} GB, but {origin} {size / GB:.1f} GB; {remedy}"
        )


@cache
def _tightest_limit() -> Limit:
    machine = Limit(int(psutil.virtual_memory().total), "this machine has")
    return min([machine, *cgroup_limits(_THIS_PROCESS), *_ulimits()])


def _ulimits() -> Iterator[Limit]:
    """What Linux's limits on a process leave. They count all that is mapped, the loaded libraries too."""
    if sys.platform != "linux":
        return
    process = psutil.Process()
    mapped = process.memory_info()
    for flag, resource, used in (
        ("-v", psutil.RLIMIT_AS, mapped.vms),
        ("-d", psutil.RLIMIT_DATA, mapped.data),
    ):
        allowed, _ = process.rlimit(resource)
        if allowed != psutil.RLIM_INFINITY:
            yield Limit(max(allowed - used, 0), f"`ulimit {flag}` leaves")


def cgroup_limits(process: Path) -> Iterator[Limit]:
    """The limits of a process's control group and of all above it. `process` is its folder in /proc.

    Containers and batch systems such as SLURM set these.
    """
    groups: dict[str, PurePosixPath] = {}  # by controller, which is "" in version 2
    for line in _text(process / "cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        groups |= dict.fromkeys(controllers.split(","), PurePosixPath(path))

    for line in _text(process / "mountinfo").splitlines():
        mount, _, file_system = line.partition(" - ")
        kind, *_, options = file_system.split()
        if kind == "cgroup2":
            group, file = groups.get(""), "memory.max"
        elif kind == "cgroup" and "memory" in options.split(","):
            group, file = groups.get("memory"), "memory.limit_in_bytes"
        else:
            continue
        root, mount_point = mount.split()[3:5]  # a container sees only the groups from `root` down
        inside = group.relative_to(root) if group and group.is_relative_to(root) else PurePosixPath()
        for level in (inside, *inside.parents):
            size = _text(Path(mount_point, level, file)).strip()
            if size.isdecimal():  # "max" is no limit
                yield Limit(int(size), "the container or job (its cgroup) allows")


def _text(path: Path) -> str:
    """A system file's content, or nothing where there is no such file, as on macOS and Windows."""
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
