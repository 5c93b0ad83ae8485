"""The life of a native engine: its lock, its handles and its errors.

Invariants: the engine is used only inside `Core.run`, which holds the lock and a scope,
so a handle dies with that call unless a `Value` keeps it. No finalizer calls the
library while anything else can, since finalizers run at any time and on any thread.
"""

from __future__ import annotations

import itertools
import re
import threading
from collections import deque
from collections.abc import Callable
from ctypes import byref, c_uint64
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from . import _abi, _sigint
from ._abi import lib
from ._buffers import Shared
from ._errors import (
    BY_STATUS,
    DepthError,
    Error,
    InternalError,
    InterruptError,
    MisuseError,
)
from ._options import Limits

T = TypeVar("T")

# Enough of Python's stack to enter a callback, and to report its error.
_SPARE_FRAMES = 40


class Core:
    """A native engine, which lives until it is closed or nothing refers to it."""

    pointer = 0

    def __init__(
        self, flags: int, ctrl_c: bool, convert: Callable[[Core, int], Any]
    ) -> None:
        self.convert = convert
        """Gives the Python form of a value, such as one that a script raised."""
        self.limits = Limits()
        self.failure: Error | None = None
        """The running callback's latest failed call: the only one that it can pass on."""
        self.causes: deque[tuple[str, Exception]] = deque(maxlen=16)
        """What callbacks raised of late in this call, with the script's message for each."""
        self.fatal: BaseException | None = None
        """What one raised that the script may not handle, such as `SystemExit`."""
        self.held: dict[int, Any] = {}
        """The Python objects that the engine refers to, by the key that it knows."""
        self.shared: WeakValueDictionary[tuple[int, int, int], Shared] = (
            WeakValueDictionary()
        )
        """Those that are arrays, by address, length and type of element."""
        self.steps = 0
        """Those of the last call, apart from the calls that converted its result."""
        self.released: deque[int] = deque()
        # With no Python frame of its own, this cannot be cut short by a signal.
        self.drop = _abi.Drop(self.held.pop)
        self.callback: object = None
        """The `q_fn` of all its host functions, once there is one."""
        self.nothing: list[int] = []
        """The handles with which `None` is made and recognised, once it is needed."""
        self._running = False
        self._keys = itertools.count(1)
        self._ctrl_c = ctrl_c
        self._using = threading.RLock()
        self._freeing = threading.RLock()
        self._free = lib.q_free
        self.pointer = lib.q_new(flags) or 0
        if not self.pointer:
            raise MemoryError("there is no memory for an engine")

    def __del__(self) -> None:
        if self.pointer:
            self._free_now()

    def close(self) -> None:
        with self._using:
            if self._running:
                raise MisuseError("an engine cannot be closed while it is running")
            self._free_now()

    def _free_now(self) -> None:
        with self._freeing:
            pointer, self.pointer = self.pointer, 0
        self._free(pointer)

    def interrupt(self) -> None:
        with self._freeing:
            if self.pointer:
                lib.q_interrupt(self.pointer)

    def run(self, action: Callable[[], T]) -> T:
        """Runs `action` as the engine's only user, in a scope of its own."""
        with self._using:
            if not self.pointer:
                raise MisuseError(
                    "the engine is closed: use it and its values before close(), "
                    "or inside its with block"
                )
            if not _has_frames(_SPARE_FRAMES):
                raise DepthError("calls are nested too deeply for Python's stack")
            return self._watch(lambda: self._run_scoped(action), hold=True)

    def run_host_code(self, action: Callable[[], T]) -> T:
        """Runs the host's own code, in which Ctrl-C raises as it always does."""
        return self._watch(action, hold=False)

    def _watch(self, action: Callable[[], T], *, hold: bool) -> T:
        if self._ctrl_c:
            return _sigint.watch(self.pointer, action, hold=hold)
        return action()

    def _run_scoped(self, action: Callable[[], T]) -> T:
        nested = self._running
        self.release_dropped()
        self.check(lib.q_scope_open(self.pointer))
        self._running = True
        try:
            return action()
        except Error as error:
            if not nested:
                _settle(error)
            raise
        finally:
            self._running = nested
            lib.q_scope_close(self.pointer)
            fatal = self.fatal
            if not nested:
                self.failure = self.fatal = None
                self.causes.clear()
            if fatal is not None:
                raise fatal from fatal.__cause__

    def release_dropped(self) -> None:
        """Releases the handles of the values that Python has finalized."""
        while self.released:
            lib.q_release(self.pointer, self.released.popleft())

    def hold(self, thing: object) -> int:
        """Keeps an object until the engine drops the key that this gives."""
        key = next(self._keys)
        self.held[key] = thing
        return key

    def stop_if_asked(self) -> None:
        """Heeds a Ctrl-C that came while the engine was idle, and so ignored it."""
        if self._ctrl_c and _sigint.is_held():
            raise InterruptError("interrupted")

    def result(self, function: Callable[..., int], *arguments: object) -> int:
        """The handle from a function whose last parameter is `out`; 0 is no result."""
        self.stop_if_asked()
        out = c_uint64()
        status = function(self.pointer, *arguments, byref(out))
        if status != _abi.NO_RESULT:
            self.check(status)
        return out.value

    def evaluate(self, source: str) -> int:
        """A Q constant for which the C interface has no constructor."""
        text = source.encode()
        return self.result(lib.q_eval, b"q", None, text, len(text))

    def run_script(self, function: Callable[..., int], *arguments: object) -> int:
        """`result`, for a call that the host made and may want the steps of."""
        try:
            return self.result(function, *arguments)
        finally:
            self.steps = lib.q_stat(self.pointer, _abi.STAT_STEPS)

    def check(self, status: int) -> None:
        if status != _abi.OK:
            raise self._last_error()

    def made(self, handle: int) -> int:
        """Checks the handle from a function that gives 0 if it fails."""
        if not handle:
            raise self._last_error()
        return handle

    def probe(self, status: int) -> bool:
        """Whether a call worked, where a mismatch is an answer too."""
        if status == _abi.ERR_TYPE:
            self.failure = None
            return False
        self.check(status)
        return True

    def _last_error(self) -> Error:
        found = lib.q_last_error(self.pointer)
        if not found:
            return InternalError("the engine failed without saying why")
        details = found.contents
        message = details.message.decode()
        cause = dict(self.causes).get(message)
        # A callback cannot raise a depth error of its own through the C interface.
        status = DepthError.status if isinstance(cause, DepthError) else details.status
        error = BY_STATUS.get(status, InternalError)(_in_python_terms(message))
        if cause is not None:
            error.__cause__ = cause
        error.file, error.trace = details.file.decode(), details.trace.decode()
        error.line, error.end_line = details.line, details.end_line
        error.column, error.end_column = details.column, details.end_column
        self.failure = error if status == details.status else None
        if raised := lib.q_error_value(self.pointer):
            error._convert_value = Kept(self, raised)._convert
        return error


class Kept:
    """A handle that is outside all scopes, and lasts as long as this object."""

    _handle = 0

    def __init__(self, core: Core, handle: int) -> None:
        self._core = core
        self._handle = core.made(lib.q_keep(core.pointer, handle))

    def __del__(self) -> None:
        if self._handle:
            self._core.released.append(self._handle)

    def _convert(self) -> Any:
        core = self._core
        return core.run(lambda: core.convert(core, self._handle))


def _in_python_terms(message: str) -> str:
    """Drops the name of the C function, for the traceback shows the call that was made."""
    if (named := re.match(r"(q_\w+): ", message)) and named[1] in _abi.PROTOTYPES:
        message = message[named.end() :]
    return message.replace("; a Q_ALLOW_ flag ", "; a flag of q_lang.Allow ")


def _settle(error: Error) -> None:
    """Converts an error's value now, since its engine may be closed before it is read."""
    try:
        _ = error.value
    except Error:
        error._convert_value = None


def _has_frames(count: int) -> bool:
    try:
        return count == 0 or _has_frames(count - 1)
    except RecursionError:
        return False
