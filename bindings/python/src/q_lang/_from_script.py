"""Conversion of a script's values to Python's. All of it runs inside `Core.run`."""

from __future__ import annotations

import ctypes
import time
from collections.abc import Iterator
from ctypes import byref, c_double, c_int, c_int64, c_size_t, c_void_p
from decimal import Decimal
from typing import Any

from . import _abi, _nothing, _values
from ._abi import lib
from ._core import Core
from ._errors import ConversionError, MemoryLimitError, StepLimitError, TimeLimitError

_WORD = 8
_PACKED: dict[int, Any] = {
    _abi.ELEM_F64: c_double,
    _abi.ELEM_I64: c_int64,
    _abi.ELEM_U8: ctypes.c_uint8,
}
# How a sequence may be stored, by the kind of its first element.
_STORAGE = {
    _abi.KIND_FLOAT: (_abi.ELEM_F64,),
    _abi.KIND_INT: (_abi.ELEM_I64, _abi.ELEM_U8),
}


def convert(core: Core, handle: int) -> Any:
    """The Python form of a value, or `NO_RESULT` for the handle 0."""
    if not handle:
        return _values.NO_RESULT
    try:
        return _Copier(core).copy(handle, 0)
    except RecursionError:
        raise ConversionError("the value is too deep for Python's stack") from None


def printed(core: Core, handle: int, dialect: str) -> str:
    return _text(
        core, core.result(lib.q_print, _abi.encode_name(dialect, "dialect"), handle)
    )


def _text(core: Core, handle: int) -> str:
    start, size = c_void_p(), c_size_t()
    core.check(lib.q_to_string(core.pointer, handle, byref(start), byref(size)))
    return str((ctypes.c_char * size.value).from_address(start.value or 0), "utf-8")


class _Copier:
    """Copies one value within the engine's limits.

    A script can cheaply make a value that shares its parts so often that a copy would
    be vast, so the copy is charged a step and a word for each element.
    """

    def __init__(self, core: Core) -> None:
        self.core = core
        self.steps = self.bytes = 0
        self.start = time.monotonic()

    def charge(self, steps: int, size: int) -> None:
        limits = self.core.limits
        self.steps += steps
        self.bytes += size
        if limits.steps and self.steps > limits.steps:
            raise StepLimitError("a copy of the value would exceed the step limit")
        if limits.bytes and self.bytes > limits.bytes:
            raise MemoryLimitError("a copy of the value would exceed the byte limit")
        if limits.seconds and time.monotonic() - self.start > limits.seconds:
            raise TimeLimitError("a copy of the value would exceed the time limit")

    def copy(self, handle: int, depth: int) -> Any:
        core = self.core
        if depth > _abi.MAX_NESTING:
            raise ConversionError(_abi.TOO_DEEP)
        match lib.q_kind(core.pointer, handle):
            case _abi.KIND_BOOL:
                truth = c_int()
                core.check(lib.q_to_bool(core.pointer, handle, byref(truth)))
                return bool(truth.value)
            case _abi.KIND_INT:
                return self.integer(handle)
            case _abi.KIND_FLOAT:
                real = c_double()
                core.check(lib.q_to_float(core.pointer, handle, byref(real)))
                return real.value
            case _abi.KIND_STRING:
                return self.text(handle)
            case _abi.KIND_SEQUENCE:
                return self.sequence(handle, depth)
            case _abi.KIND_RECORD:
                return self.record(handle, depth)
            case _abi.KIND_FUNCTION:
                return _values.Function(core, handle)
            case _abi.KIND_OBJECT:
                return self.host_object(handle)
        if _nothing.includes(core, handle):
            return None
        return _values.Value(core, handle)

    def integer(self, handle: int) -> int:
        core, small = self.core, c_int64()
        if core.probe(lib.q_to_int(core.pointer, handle, byref(small))):
            return small.value
        digits = printed(core, handle, "q")
        self.charge(0, len(digits))
        # `int` refuses a string of more than a few thousand digits.
        return int(Decimal(digits))

    def text(self, handle: int) -> str:
        text = _text(self.core, handle)
        self.charge(0, len(text))
        return text

    def sequence(self, handle: int, depth: int) -> Any:
        core, start, size = self.core, c_void_p(), c_size_t()
        if not core.probe(lib.q_length(core.pointer, handle, byref(size))):
            return _values.LazySequence(core, handle)
        for element in self.possible_storage(handle):
            status = lib.q_borrow_array(
                core.pointer, handle, element, byref(start), byref(size)
            )
            if core.probe(status):
                return self.packed(start.value or 0, size.value, element)
        self.charge(size.value, size.value * _WORD)
        return [self.copy(item, depth + 1) for item in self.elements(handle)]

    def possible_storage(self, handle: int) -> tuple[int, ...]:
        """Spares most failures of `q_borrow_array`, each of which words a message."""
        core = self.core
        task = core.made(lib.q_iter(core.pointer, handle))
        first = core.result(lib.q_next, task)
        lib.q_release(core.pointer, task)
        if not first:
            return (_abi.ELEM_F64, _abi.ELEM_U8)
        kind = lib.q_kind(core.pointer, first)
        lib.q_release(core.pointer, first)
        return _STORAGE.get(kind, ())

    def packed(self, address: int, length: int, element: int) -> Any:
        if shared := self.core.shared.get((address, length, element)):
            return shared.owner
        array = _PACKED[element] * length
        self.charge(length, ctypes.sizeof(array))
        items = array.from_address(address)
        return bytes(items) if element == _abi.ELEM_U8 else items[:]

    def record(self, handle: int, depth: int) -> dict[str, Any]:
        core, fields = self.core, {}
        for key in self.elements(handle):
            name = self.text(key)
            if "\0" in name:
                raise ConversionError(f"a field's name cannot hold NUL: {name!r}")
            self.charge(1, 2 * _WORD)
            if field := core.result(lib.q_field, handle, name.encode()):
                fields[name] = self.copy(field, depth + 1)
                lib.q_release(core.pointer, field)
        return fields

    def host_object(self, handle: int) -> Any:
        core, key = self.core, c_void_p()
        if core.probe(
            lib.q_to_object(core.pointer, handle, _abi.OBJECT_TYPE, byref(key))
        ):
            return core.held[key.value or 0]
        return _values.Value(core, handle)

    def elements(self, handle: int) -> Iterator[int]:
        """Lends a handle to each element in turn. The scope tidies up after an error."""
        core = self.core
        task = core.made(lib.q_iter(core.pointer, handle))
        while item := core.result(lib.q_next, task):
            yield item
            lib.q_release(core.pointer, item)
            self.charge(0, 0)
        lib.q_release(core.pointer, task)
