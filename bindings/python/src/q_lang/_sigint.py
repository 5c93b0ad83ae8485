"""Ctrl-C during a call from the main thread. `sigint.c` says why this takes C."""

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

from ._abi import lib, load

T = TypeVar("T")

_native = load("libsigint.so")
_native.sigint_watch.restype = None
_native.sigint_watch.argtypes = (ctypes.c_void_p, ctypes.c_void_p, ctypes.c_bool)
_native.sigint_held.restype = ctypes.c_bool
_INTERRUPT = ctypes.cast(lib.q_interrupt, ctypes.c_void_p)

_state: tuple[int | None, bool] = (None, False)


def watch(engine: int, action: Callable[[], T], *, hold: bool) -> T:
    """Runs `action` while Ctrl-C interrupts the engine, and if `hold`, waits for the end."""
    global _state
    if not _on_main_thread():
        return action()
    outer = _state
    try:
        _state = (engine, hold)
        _native.sigint_watch(_INTERRUPT, engine, hold)
        return action()
    finally:
        _state = outer
        _native.sigint_watch(_INTERRUPT, *outer)


def is_held() -> bool:
    """Whether a Ctrl-C is waiting for this thread's call to end."""
    return bool(_native.sigint_held()) and _on_main_thread()


def _on_main_thread() -> bool:
    return threading.get_ident() == threading.main_thread().ident
