"""What an engine may do, and how much it has done."""

import enum
from dataclasses import dataclass


class Allow(enum.Flag):
    """Permissions, to be joined with `|`."""

    NOTHING = 0
    READ = 1
    """Files and standard input."""
    WRITE = 2
    RUN = 4
    ENV = 8
    NATIVE = 16
    """Shared libraries."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """`None` is the default: ten million for depth, and no limit for the others."""

    steps: int | None = None
    seconds: float | None = None
    bytes: int | None = None
    depth: int | None = None

    def __post_init__(self) -> None:
        for name, limit in vars(self).items():
            if limit is None:
                continue
            kind, most = (int | float, 2**53) if name == "seconds" else (int, 2**64)
            if not isinstance(limit, kind) or isinstance(limit, bool):
                wanted = "a number" if name == "seconds" else "an int"
                raise TypeError(f"the limit on {name} must be {wanted}, not {limit!r}")
            if not 0 < limit < most:
                raise ValueError(
                    f"{limit} is out of range for the limit on {name}: None is the default"
                )


@dataclass(frozen=True, kw_only=True)
class Usage:
    """The bytes in use, garbage included; the live handles; the steps of the last call."""

    bytes: int
    handles: int
    steps: int
