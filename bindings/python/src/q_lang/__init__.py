"""Embeds the Q engine, which runs Q, Scheme, Common Lisp and four more dialects.

>>> with Engine() as engine:
...     engine.eval("q", "2 + 3*4")
14
"""

from ._engine import Engine
from ._errors import (
    ConversionError,
    DeniedError,
    DepthError,
    Error,
    ExitError,
    InternalError,
    InterruptError,
    LimitError,
    MemoryLimitError,
    MisuseError,
    ScriptError,
    SourceError,
    StepLimitError,
    TimeLimitError,
)
from ._options import Allow, Limits, Usage
from ._values import NO_RESULT, Function, LazySequence, NoResult, Opaque, Value

__all__ = [
    "NO_RESULT",
    "Allow",
    "ConversionError",
    "DeniedError",
    "DepthError",
    "Engine",
    "Error",
    "ExitError",
    "Function",
    "InternalError",
    "InterruptError",
    "LazySequence",
    "LimitError",
    "Limits",
    "MemoryLimitError",
    "MisuseError",
    "NoResult",
    "Opaque",
    "ScriptError",
    "SourceError",
    "StepLimitError",
    "TimeLimitError",
    "Usage",
    "Value",
]

# Tracebacks and pickles must not name the private modules, which are free to change.
for _name in __all__:
    if isinstance(_public := globals()[_name], type):
        _public.__module__ = __name__
