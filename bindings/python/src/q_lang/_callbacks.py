"""Host functions, over handles. No exception leaves one for the C library."""

from collections.abc import Callable
from typing import Any
from weakref import ref

from . import _abi
from ._abi import lib
from ._core import Core
from ._errors import Error, MisuseError

Code = Callable[[Core, list[int]], int | None]
"""Gives a handle, 0 for no value, or `None` for no result."""


def function(core: Core, name: str, arity: int, code: Code) -> int:
    """The handle of a new host function."""
    text = _abi.encode_name(name, "name")
    if core.callback is None:
        core.callback = _entry_point(ref(core))
    key = core.hold(code)
    return core.made(
        lib.q_function(core.pointer, text, arity, core.callback, key, core.drop)
    )


def _entry_point(weak_core: Callable[[], Core | None]) -> object:
    """The `q_fn` of all an engine's host functions. It does not keep the engine alive."""

    def entry(_engine: int, key: int, arguments: Any, count: int, out: Any) -> int:
        core = weak_core()
        if core is None:
            return MisuseError.status
        return _enter(core, key, arguments[:count] if count else [], out)

    return _abi.Callback(entry)


def _enter(core: Core, key: int, arguments: list[int], out: Any) -> int:
    """Runs the callable that has this key, and gives the status for the library."""
    outer_failure, core.failure = core.failure, None
    try:
        core.release_dropped()
        result = core.held[key](core, arguments)
        if result is None:
            return _abi.NO_RESULT
        out[0] = result
        return _abi.OK
    except BaseException as error:  # noqa: BLE001
        return _raise_in_script(core, error)
    finally:
        core.failure = outer_failure


def _raise_in_script(core: Core, error: BaseException) -> int:
    if isinstance(error, Error) and error is core.failure:
        return error.status
    message = _describe(error).replace("\0", "\\0").encode(errors="backslashreplace")
    if isinstance(error, Exception):
        core.causes.append((message.decode(), error))
        return int(lib.q_raise(core.pointer, message, len(message)))
    core.fatal = error
    status = lib.q_raise(core.pointer, message, len(message))
    lib.q_interrupt(core.pointer)
    return int(status)


def _describe(error: BaseException) -> str:
    if isinstance(error, Error):
        return error.message
    name = type(error).__name__
    try:
        text = str(error)
    except Exception:  # noqa: BLE001
        return name
    return f"{name}: {text}" if text else name
