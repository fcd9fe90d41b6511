"""Refuse a problem that cannot fit, before it is built."""

from functools import cache

import psutil

from saddlebench.errors import InputError


@cache
def physical_memory() -> int:
    return int(psutil.virtual_memory().total)


def require_memory(needed: float, what: str, remedy: str) -> None:
    """`needed` is in bytes. The limit is the machine's physical memory."""
    total = physical_memory()
    if needed > total:
        raise InputError(
            f"{what} would need about {needed / 1e9:,.1f} GB, but this machine has {total / 1e9:.1f} GB; {remedy}"
        )
