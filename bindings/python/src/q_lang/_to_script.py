"""Conversion of Python's values to a script's. All of it runs inside `Core.run`.

Each handle that this gives belongs to the current scope or to a `Value`.
"""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Iterable
from ctypes import Array, c_char_p, c_uint64
from decimal import Decimal
from typing import Any

from . import _abi, _buffers, _callbacks, _from_script, _nothing, _values
from ._abi import lib
from ._core import Core
from ._errors import ConversionError, MisuseError


def convert(core: Core, thing: object) -> int:
    return int(convert_all(core, (thing,))[0])


def convert_all(core: Core, things: Iterable[object]) -> Array[c_uint64]:
    try:
        return _convert_all(core, things, 0)
    except RecursionError:
        raise ConversionError("the value is too deep for Python's stack") from None


def function(
    core: Core, name: str, code: Callable[..., object], arity: int | None = None
) -> int:
    """A host function that calls `code`, whose signature gives the default arity."""
    if inspect.iscoroutinefunction(code):
        raise ConversionError(
            f"{name} is async, but scripts can call only a plain function"
        )

    def call(core: Core, arguments: list[int]) -> int | None:
        values = [_from_script.convert(core, handle) for handle in arguments]
        result = core.run_host_code(lambda: code(*values))
        if result is _values.NO_RESULT:
            return None
        try:
            return 0 if result is None else convert(core, result)
        except ConversionError as error:
            raise ConversionError(f"the result of {name}: {error}") from None

    return _callbacks.function(
        core, name, _arity(code) if arity is None else arity, call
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


def _convert_all(core: Core, things: Iterable[object], depth: int) -> Array[c_uint64]:
    handles = [_convert(core, thing, depth) for thing in things]
    return (c_uint64 * len(handles))(*handles)


def _convert(core: Core, thing: Any, depth: int) -> int:
    engine = core.pointer
    if depth > _abi.MAX_NESTING:
        raise ConversionError(_abi.TOO_DEEP)
    match thing:
        case None:
            return _nothing.none(core)
        case bool():
            return core.made(lib.q_bool(engine, thing))
        case int() if -(2**63) <= thing < 2**63:
            return core.made(lib.q_int(engine, thing))
        case int():
            # `str` refuses an integer of more than a few thousand digits.
            return core.evaluate(str(Decimal(thing)))
        case float():
            return core.made(lib.q_float(engine, thing))
        case str():
            text = _encode(thing)
            return core.made(lib.q_string(engine, text, len(text)))
        case list() | tuple():
            items = _convert_all(core, thing, depth + 1)
            return core.made(lib.q_vector(engine, items, len(items)))
        case dict():
            keys = (c_char_p * len(thing))(*map(_key, thing))
            fields = _convert_all(core, thing.values(), depth + 1)
            return core.made(lib.q_record(engine, keys, fields, len(keys)))
        case _values.Value():
            if thing._core is not core:
                raise MisuseError(
                    "the value belongs to another engine: only plain data can pass between two"
                )
            return thing._handle
        case _values.NoResult():
            raise ConversionError(
                "NO_RESULT is not a value: the call that gave it failed, or found no such name"
            )
        case _values.Opaque():
            return _host_object(core, thing.target)
    if callable(thing):
        name = str(getattr(thing, "__name__", type(thing).__name__))
        return function(core, name, thing)
    try:
        view = memoryview(thing)
    except TypeError:
        return _host_object(core, thing)
    except (BufferError, ValueError) as error:
        raise ConversionError(f"the array cannot be read: {error}") from None
    return _array(core, thing, view, depth)


def _encode(text: str) -> bytes:
    try:
        return text.encode()
    except UnicodeEncodeError as error:
        raise ConversionError(f"the string is not Unicode text: {error}") from None


def _key(key: object) -> bytes:
    if not isinstance(key, str) or "\0" in key:
        raise ConversionError(f"a record's key must be a str without NUL, not {key!r}")
    return _encode(key)


def _host_object(core: Core, thing: object) -> int:
    size, key = sys.getsizeof(thing), core.hold(thing)
    return core.made(lib.q_object(core.pointer, _abi.OBJECT_TYPE, size, key, core.drop))


def _array(core: Core, owner: object, view: memoryview, depth: int) -> int:
    place = _buffers.locate(view)
    if place is None:
        try:
            items = view.tolist()
        except NotImplementedError:
            raise ConversionError(
                f"an array of the format {view.format!r} cannot be read"
            ) from None
        return _convert(core, items, depth)
    shared = core.shared.get(place)
    if shared is None or shared.owner is not owner:
        shared = _buffers.Shared(owner, view)
    address, length, element = place
    # An empty array's address does not tell it from the engine's own.
    if length:
        core.shared[place] = shared
    key = core.hold(shared)
    return core.made(
        lib.q_array(core.pointer, element, address, length, key, core.drop)
    )
