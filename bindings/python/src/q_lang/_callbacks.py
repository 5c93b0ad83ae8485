"""Python callables as host functions. No exception leaves one for the C library."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from . import _abi, _from_script, _to_script, _values
from ._abi import lib
from ._errors import Error, MisuseError

if TYPE_CHECKING:
    from ._core import Core


def function(
    core: Core, name: str, code: Callable[..., object], arity: int | None = None
) -> int:
    """The handle of a new host function."""
    text = _abi.encode_name(name)
    arity = _arity(code) if arity is None else arity
    key = core.hold(code)
    return core.made(
        lib.q_function(core.pointer, text, arity, core.callback, key, core.drop)
    )


def _arity(code: Callable[..., object]) -> int:
    """The number of arguments, or -1 if that varies or is not known."""
    try:
        parameters = inspect.signature(code).parameters.values()
    except (TypeError, ValueError):
        return -1
    positional = [
        p for p in parameters if p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD)
    ]
    if any(p.kind is p.VAR_POSITIONAL or p.default is not p.empty for p in positional):
        return -1
    return len(positional)


def entry_point(weak_core: Callable[[], Core | None]) -> object:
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
        values = [_from_script.convert(core, handle) for handle in arguments]
        result = core.run_host_code(lambda: core.held[key](*values))
        if result is _values.NO_RESULT:
            return _abi.NO_RESULT
        if result is not None:
            out[0] = _to_script.convert(core, result)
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
