"""The values that `None` stands for, which the C interface neither makes nor names."""

from __future__ import annotations

from ctypes import c_uint64
from typing import TYPE_CHECKING

from . import _callbacks
from ._abi import lib

if TYPE_CHECKING:
    from ._core import Core


class Nothing:
    """Three handles that last as long as their engine."""

    def __init__(self, core: Core) -> None:
        procedure = _callbacks.function(core, "nothing", lambda: None)
        found = (
            core.evaluate("NONE"),
            core.result(lib.q_call, procedure, None, 0),
            core.evaluate("(==)"),
        )
        self.none, self._no_value, self._equal = (
            core.made(lib.q_keep(core.pointer, handle)) for handle in found
        )

    def includes(self, core: Core, handle: int) -> bool:
        """Whether this is Q's `NONE`, or the result of a call that gives no value."""
        for candidate in (self._no_value, self.none):
            pair = (c_uint64 * 2)(handle, candidate)
            if holds := core.result(lib.q_call, self._equal, pair, 2):
                lib.q_release(core.pointer, holds)
                return True
        return False
