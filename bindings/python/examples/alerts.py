"""A monitor whose alert rules are scripts that it does not trust.

The rules read the samples in place, and reach nothing else but the function `alert`.
"""

from array import array

import q_lang

RULES = (
    (
        "scheme",
        "slow.scm",
        """(lambda (service)
             (vector-for-each
               (lambda (ms) (when (> ms 500) (alert service "slow request" ms)))
               latencies))""",
    ),
    ("lisp", "first.lisp", '(lambda (s) (alert s "cold start" (aref latencies 0)))'),
    ("scheme", "stuck.scm", "(lambda (service) (let again () (again)))"),
    ("scheme", "nosy.scm", '(lambda (service) (open-input-file "accounts.txt"))'),
)


class Service:
    """Scripts can pass this around, but not look inside."""

    def __init__(self, name: str) -> None:
        self.name = name


def alert(service: Service, reason: str, milliseconds: float) -> None:
    print(f"{service.name}: {reason}, {milliseconds:.0f} ms")


def main() -> None:
    limits = q_lang.Limits(steps=1_000_000, bytes=64 << 20)
    with q_lang.Engine(limits=limits) as engine:
        engine.register("alert", alert)
        engine.set("latencies", array("d", [310, 42, 38, 870, 45]))
        for dialect, file, source in RULES:
            try:
                engine.eval(dialect, source, file)(Service("search"))
            except q_lang.LimitError:
                print(f"{file} was stopped")
            except q_lang.DeniedError as error:
                print(f"{file} was refused at line {error.line}")


if __name__ == "__main__":
    main()
