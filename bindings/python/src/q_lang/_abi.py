"""The part of q.h that this package uses, declared for ctypes."""

import ctypes
from ctypes import (
    CFUNCTYPE,
    POINTER,
    c_char_p,
    c_double,
    c_int,
    c_int32,
    c_int64,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
)
from pathlib import Path
from typing import Any

ABI_VERSION = 1
OK, NO_RESULT = 0, 1
ERR_TYPE = 5
NO_JIT = 256
LIMIT_STEPS, LIMIT_MILLIS, LIMIT_BYTES, LIMIT_DEPTH = range(4)
STAT_BYTES, STAT_HANDLES, STAT_STEPS = range(3)
HOOK_STDOUT, HOOK_STDERR, HOOK_IMPORT = range(3)
ELEM_U8, ELEM_I64, ELEM_F64 = range(3)
KIND_BOOL, KIND_INT, KIND_FLOAT, KIND_STRING = range(1, 5)
KIND_SEQUENCE, KIND_RECORD, KIND_FUNCTION, KIND_OBJECT = range(5, 9)

OBJECT_TYPE = b"Python object"
MAX_NESTING = 200
TOO_DEEP = f"the value contains itself, or is nested more than {MAX_NESTING} deep"


class ErrorDetails(ctypes.Structure):
    """`q_error`."""

    _fields_ = (
        ("status", c_int32),
        ("line", c_uint32),
        ("column", c_uint32),
        ("end_line", c_uint32),
        ("end_column", c_uint32),
        ("file", c_char_p),
        ("message", c_char_p),
        ("trace", c_char_p),
    )


_status, _value, _text, _pointer = c_int32, c_uint64, c_char_p, c_void_p
_values, _size_out = POINTER(_value), POINTER(c_size_t)

Drop = CFUNCTYPE(None, _pointer)
Callback = CFUNCTYPE(_status, _pointer, _pointer, _values, c_size_t, _values)

# The result, and then the parameters that follow the engine.
PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "q_free": (_status,),
    "q_limit": (_status, c_int32, c_uint64),
    "q_hook": (_status, c_int32, _value),
    "q_stat": (c_uint64, c_int32),
    "q_collect": (_status,),
    "q_interrupt": (None,),
    "q_last_error": (POINTER(ErrorDetails),),
    "q_error_value": (_value,),
    "q_raise": (_status, _text, c_size_t),
    "q_eval": (_status, _text, _text, _text, c_size_t, _values),
    "q_compile": (_status, _text, _text, _text, c_size_t, _values),
    "q_call": (_status, _value, _values, c_size_t, _values),
    "q_get": (_status, _text, _text, _values),
    "q_set": (_status, _text, _value),
    "q_iter": (_value, _value),
    "q_start": (_value, _value, _values, c_size_t),
    "q_next": (_status, _value, _values),
    "q_keep": (_value, _value),
    "q_release": (_status, _value),
    "q_scope_open": (_status,),
    "q_scope_close": (_status,),
    "q_bool": (_value, c_int),
    "q_int": (_value, c_int64),
    "q_float": (_value, c_double),
    "q_string": (_value, _text, c_size_t),
    "q_vector": (_value, _values, c_size_t),
    "q_record": (_value, POINTER(_text), _values, c_size_t),
    "q_array": (_value, c_int32, _pointer, c_size_t, _pointer, Drop),
    "q_function": (_value, _text, c_int32, Callback, _pointer, Drop),
    "q_object": (_value, _text, c_size_t, _pointer, Drop),
    "q_kind": (c_int32, _value),
    "q_to_bool": (_status, _value, POINTER(c_int)),
    "q_to_int": (_status, _value, POINTER(c_int64)),
    "q_to_float": (_status, _value, POINTER(c_double)),
    "q_to_string": (_status, _value, POINTER(_pointer), _size_out),
    "q_borrow_array": (_status, _value, c_int32, POINTER(_pointer), _size_out),
    "q_to_object": (_status, _value, _text, POINTER(_pointer)),
    "q_length": (_status, _value, _size_out),
    "q_field": (_status, _value, _text, _values),
    "q_print": (_status, _text, _value, _values),
}


def encode_name(name: str, what: str) -> bytes:
    """A name for the C interface, where it ends at NUL. `what` is its parameter."""
    if not isinstance(name, str):
        raise TypeError(f"{what} must be a str, not {type(name).__name__}")
    if "\0" in name:
        raise ValueError(f"{what} cannot hold NUL: {name!r}")
    return name.encode()


def load(name: str) -> ctypes.CDLL:
    """One of the native files that were installed with this package."""
    try:
        return ctypes.CDLL(str(Path(__file__).with_name(name)))
    except OSError as error:
        raise ImportError(f"q_lang must be built by pip install: {error}") from error


def _load_engine() -> ctypes.CDLL:
    library = load("libq.so.1")
    if library.q_abi_version() != ABI_VERSION:
        raise ImportError(f"q_lang needs version {ABI_VERSION} of libq's interface")
    library.q_new.restype, library.q_new.argtypes = _pointer, (c_uint32,)
    for name, (result, *parameters) in PROTOTYPES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, (_pointer, *parameters)
    return library


lib = _load_engine()
