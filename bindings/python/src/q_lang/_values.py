"""The script's values that have no Python form, and so stay in the engine.

This module and the two that convert import each other, as values do: a function that is
converted either way must convert its arguments one way and its result the other.
"""

from __future__ import annotations

import enum
from collections.abc import Iterator
from ctypes import byref, c_double
from dataclasses import dataclass
from typing import Any, Final, NoReturn

from . import _from_script, _to_script
from ._abi import lib
from ._core import Kept
from ._errors import Error


class NoResult(enum.Enum):
    """The type of `NO_RESULT`."""

    NO_RESULT = enum.auto()

    def __bool__(self) -> bool:
        return False

    def __repr__(self) -> str:
        return "NO_RESULT"


NO_RESULT: Final = NoResult.NO_RESULT
"""Q's failure, or a missing global. A callback returns it to fail."""


@dataclass(frozen=True)
class Opaque:
    """Passes an object by reference, even if it could be converted or called."""

    target: object


class Value(Kept):
    """A value such as a symbol or a fraction, which can be printed or passed back.

    Only an engine makes one.
    """

    def __reduce__(self) -> NoReturn:
        raise TypeError("a script's value cannot be pickled: print() gives its text")

    def __copy__(self) -> Value:
        return self

    def __deepcopy__(self, memo: object) -> Value:
        return self

    def print(self, dialect: str = "q") -> str:
        """The readable form in a dialect."""
        core = self._core
        return core.run(lambda: _from_script.printed(core, self._handle, dialect))

    def __repr__(self) -> str:
        try:
            return f"<q_lang.{type(self).__name__} {self.print()}>"
        except Error as error:
            return f"<q_lang.{type(self).__name__}: {error}>"

    def __float__(self) -> float:
        core, out = self._core, c_double()
        core.run(
            lambda: core.check(lib.q_to_float(core.pointer, self._handle, byref(out)))
        )
        return out.value


class Function(Value):
    """A script's function, or compiled source."""

    def __call__(self, *arguments: object) -> Any:
        """Gives the first result, or `NO_RESULT`."""
        core = self._core

        def call() -> Any:
            handles = _to_script.convert_all(core, arguments)
            out = core.run_script(lib.q_call, self._handle, handles, len(handles))
            return _from_script.convert(core, out)

        return core.run(call)

    def results(self, *arguments: object) -> Iterator[Any]:
        """Gives every result, each computed when it is asked for."""
        core = self._core

        def start() -> _Task:
            handles = _to_script.convert_all(core, arguments)
            task = lib.q_start(core.pointer, self._handle, handles, len(handles))
            return _Task(core, core.made(task))

        return core.run(start)


class LazySequence(Value):
    """An iterator over a sequence that may be endless. Passed back, it is the whole."""

    _task: _Task | None = None

    def __iter__(self) -> LazySequence:
        return self

    def __next__(self) -> Any:
        return next(self._core.run(self._start))

    def __repr__(self) -> str:
        return "<q_lang.LazySequence>"

    def _start(self) -> _Task:
        if self._task is None:
            core = self._core
            self._task = _Task(core, core.made(lib.q_iter(core.pointer, self._handle)))
        return self._task


class _Task(Value):
    """Like a generator, it ends at its first error."""

    _ended = False

    def __iter__(self) -> _Task:
        return self

    def __next__(self) -> Any:
        item = NO_RESULT if self._ended else self._core.run(self._advance)
        if item is NO_RESULT:
            raise StopIteration
        return item

    def _advance(self) -> Any:
        out = 0
        try:
            out = self._core.run_script(lib.q_next, self._handle)
        finally:
            self._ended = not out
        return _from_script.convert(self._core, out)
