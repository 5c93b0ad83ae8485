"""The values that `None` stands for, which the C interface neither makes nor names."""

from ctypes import c_uint64

from . import _callbacks
from ._abi import lib
from ._core import Core


def none(core: Core) -> int:
    """Q's `NONE`."""
    return _handles(core)[0]


def includes(core: Core, handle: int) -> bool:
    """Whether this is Q's `NONE`, or the result of a call that gives no value."""
    *candidates, equal = _handles(core)
    for candidate in reversed(candidates):
        pair = (c_uint64 * 2)(handle, candidate)
        if holds := core.result(lib.q_call, equal, pair, 2):
            lib.q_release(core.pointer, holds)
            return True
    return False


def _handles(core: Core) -> list[int]:
    """`NONE`, no value, and the function that compares. They last as long as the engine."""
    if not core.nothing:
        procedure = _callbacks.function(core, "nothing", 0, lambda _core, _arguments: 0)
        found = (
            core.evaluate("NONE"),
            core.result(lib.q_call, procedure, None, 0),
            core.evaluate("(==)"),
        )
        core.nothing = [core.made(lib.q_keep(core.pointer, each)) for each in found]
    return core.nothing
