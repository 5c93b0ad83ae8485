"""The exceptions: one class for each error status of the C interface."""

from collections.abc import Callable
from typing import Any, ClassVar


class Error(Exception):
    """Any error of an engine. Lines and columns count from 1, and are 0 if unknown."""

    status: ClassVar[int]
    """The `q_status` of the class."""
    file: str = ""
    line: int = 0
    column: int = 0
    end_line: int = 0
    end_column: int = 0
    trace: str = ""
    """A line for each call, innermost first."""
    _value: Any = None
    _convert_value: Callable[[], Any] | None = None

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message

    @property
    def value(self) -> Any:
        """What the script raised or gave to `exit`; `None` if that cannot be had."""
        if self._convert_value is not None:
            self._value, self._convert_value = self._convert_value(), None
        return self._value

    def __reduce__(self) -> tuple[Any, ...]:
        # Handles cannot leave the process, so only a plain value goes along.
        plain = self._value if isinstance(self._value, (int, float, str)) else None
        state = vars(self) | {"_value": plain, "_convert_value": None}
        return type(self), (self.message,), state

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}:{self.column}: " if self.line else ""
        return place + self.message


class SourceError(Error):
    """Source text could not be read or compiled."""

    status = 3


class ScriptError(Error):
    """No handler took an error. If a callback raised it, that is the `__cause__`."""

    status = 4


class ConversionError(Error, TypeError):
    """A value could not pass between Python and a script."""

    status = 5


class DeniedError(Error):
    """A script lacked a permission."""

    status = 6


class LimitError(Error):
    """One of the engine's limits was reached."""


class StepLimitError(LimitError):
    """A call took too many steps."""

    status = 7


class TimeLimitError(LimitError):
    """A call took too long."""

    status = 8


class MemoryLimitError(LimitError):
    """There was too much live data."""

    status = 9


class DepthError(LimitError):
    """Too many calls were under way."""

    status = 10


class InterruptError(Error):
    """The host stopped the call."""

    status = 11


class ExitError(Error):
    """The script asked to end, with the status `value`."""

    status = 12


class MisuseError(Error):
    """The host broke a rule, as by using a closed engine or another engine's value."""

    status = 13


class InternalError(Error):
    """The engine itself is at fault, and can only be closed."""

    status = 14


BY_STATUS: dict[int, type[Error]] = {
    kind.status: kind
    for kind in (*Error.__subclasses__(), *LimitError.__subclasses__())
    if kind is not LimitError
}
