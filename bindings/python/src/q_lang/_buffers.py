"""Finding the memory of an object with the buffer protocol, to share it with scripts."""

import ctypes
import sys
from ctypes import POINTER, c_int, c_ssize_t, c_void_p
from dataclasses import dataclass

from . import _abi

_NATIVE_ORDER = "@=<" if sys.byteorder == "little" else "@=>"
_ELEMENTS = {
    ("B", 1): _abi.ELEM_U8,
    ("q", 8): _abi.ELEM_I64,
    ("l", 8): _abi.ELEM_I64,
    ("n", 8): _abi.ELEM_I64,
    ("d", 8): _abi.ELEM_F64,
}


@dataclass
class Shared:
    """An array that an engine reads. The view keeps its memory from moving."""

    owner: object
    view: memoryview


class _Buffer(ctypes.Structure):
    """`Py_buffer`. ctypes has no other way to the address of read-only memory."""

    _fields_ = (
        ("buf", c_void_p),
        ("obj", c_void_p),
        ("len", c_ssize_t),
        ("itemsize", c_ssize_t),
        ("readonly", c_int),
        ("ndim", c_int),
        ("format_shape_strides_suboffsets_internal", c_void_p * 5),
    )


_get_buffer = ctypes.PYFUNCTYPE(c_int, ctypes.py_object, POINTER(_Buffer), c_int)(
    ("PyObject_GetBuffer", ctypes.pythonapi)
)
_release_buffer = ctypes.PYFUNCTYPE(None, POINTER(_Buffer))(
    ("PyBuffer_Release", ctypes.pythonapi)
)


def locate(view: memoryview) -> tuple[int, int, int] | None:
    """The address, length and type of element, if the engine can read them in place."""
    element = _ELEMENTS.get((view.format.lstrip(_NATIVE_ORDER), view.itemsize))
    if element is None or view.ndim != 1 or not view.c_contiguous:
        return None
    buffer = _Buffer()
    _get_buffer(view, buffer, 0)
    address = buffer.buf or 0
    _release_buffer(buffer)
    return None if address % view.itemsize else (address, len(view), element)
