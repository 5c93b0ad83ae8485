#!/usr/bin/env python3
"""Time the benchmark programs on Q and on the installed peers; print Markdown tables.

Each figure is the best user+system CPU time of a whole process, start-up included; the
engines take turns. A program must print the number on its own "checksum:" comment line.
Exits 1 if a run fails, or if with --at-most an engine is missing or its geometric mean
against the baseline is above the limit; the worst mean is then the last word printed.
"""

import argparse
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

PROGRAMS = Path(__file__).parent / "programs" / "main"
CPU_SECONDS_LIMIT = 120


@dataclass(frozen=True)
class Engine:
    suffix: str
    command: list[str]
    setting: tuple[str, str] | None = None
    caches_code: bool = False


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float


Costs = dict[str, dict[str, list[Cost]]]  # by engine, then by program


def known_engines(q: str) -> dict[str, Engine]:
    return {
        "q": Engine(".Q", [q]),
        "q-scheme": Engine(".scm", [q, "--Scheme"]),
        "q-lisp": Engine(".lisp", [q, "--Lisp"]),
        "q-vm": Engine(".Q", [q, "--no-jit"]),
        "q-scheme-vm": Engine(".scm", [q, "--Scheme", "--no-jit"]),
        "q-lisp-vm": Engine(".lisp", [q, "--Lisp", "--no-jit"]),
        "lua5.4": Engine(".lua", ["lua5.4"]),
        "luajit": Engine(".lua", ["luajit"]),
        "luajit-vm": Engine(".lua", ["luajit", "-joff"]),
        "guile": Engine(".scm", ["guile"], caches_code=True),
        "guile-vm": Engine(
            ".scm", ["guile"], ("GUILE_JIT_THRESHOLD", "-1"), caches_code=True
        ),
        "chezscheme": Engine(".scm", ["chezscheme", "--script"]),
        "sbcl": Engine(".lisp", ["sbcl", "--script"]),
        "ecl": Engine(".lisp", ["ecl", "--norc", "--shell"]),
        "steel": Engine(".scm", ["steel"]),
    }


def run(engine: Engine, source: Path, home: str) -> Cost:
    """One checked run. GNU time takes the peak RSS: a direct child's would include Python's."""
    checksum = re.search(r"checksum: (-?\d+)", source.read_text(encoding="utf-8"))
    if not checksum:
        raise ValueError("it has no checksum line")
    environment = os.environ | {
        "HOME": home,
        "XDG_CACHE_HOME": home,
        "XDG_DATA_HOME": home,
    }
    environment.update([engine.setting] if engine.setting else [])
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        ["time", "-qf", "\n%M", *engine.command, str(source)],
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
        check=False,
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    complaint, _, kilobytes = done.stderr.rstrip().rpartition("\n")
    if done.returncode:
        raise ValueError(f"status {done.returncode}: {complaint.strip()[:200]!r}")
    if done.stdout.strip() != checksum[1]:
        raise ValueError(f"printed {done.stdout.strip()[:80]!r}, not {checksum[1]}")
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Cost(seconds, int(kilobytes) / 1024)


def measure(
    engines: dict[str, Engine], sources: list[Path], runs: int
) -> tuple[Costs, set[str]]:
    costs: Costs = {name: {} for name in engines}
    failed: set[tuple[str, Path]] = set()
    jobs = [
        (name, s)
        for s in sources
        for name, e in engines.items()
        if e.suffix == s.suffix
    ]
    with tempfile.TemporaryDirectory() as home:
        for turn in range(runs):
            for name, source in (job for job in jobs if job not in failed):
                try:
                    if turn == 0 and engines[name].caches_code:
                        run(engines[name], source, home)
                    cost = run(engines[name], source, home)
                    costs[name].setdefault(source.stem, []).append(cost)
                except ValueError as error:
                    print(f"FAIL {name} {source.name}: {error}", flush=True)
                    failed.add((name, source))
    return costs, {name for name, _ in failed}


def print_table(
    title: str, rows: list[str], columns: dict[str, dict[str, float]], digits: int
) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n|---{'|--:' * len(columns)}|")
    for row in rows:
        cells = (f"{c[row]:.{digits}f}" if row in c else "-" for c in columns.values())
        print(f"| {row} | {' | '.join(cells)} |")


def report(costs: Costs, baseline: str, failed: set[str]) -> dict[str, float]:
    """Print the tables; return the geometric mean of each engine that never failed."""
    programs = sorted({p for runs in costs.values() for p in runs})
    seconds = {
        e: {p: min(c).seconds for p, c in runs.items()} for e, runs in costs.items()
    }
    peaks = {
        e: {p: max(x.megabytes for x in c) for p, c in runs.items()}
        for e, runs in costs.items()
    }
    base = seconds[baseline]
    ratios = {
        e: {p: s / base[p] for p, s in best.items() if p in base}
        for e, best in seconds.items()
    }
    means = {
        e: geometric_mean(r.values())
        for e, r in ratios.items()
        if r and e not in failed
    }
    for name, mean in means.items():
        ratios[name]["geometric mean"] = mean
    print_table("CPU seconds", programs, seconds, 3)
    print_table("peak RSS, MiB", programs, peaks, 0)
    print_table(f"time / {baseline}", [*sorted(base), "geometric mean"], ratios, 2)
    spreads = [
        max(c).seconds / min(c).seconds
        for runs in costs.values()
        for c in runs.values()
        if c[1:]
    ]
    if spreads:
        print(
            f"\nNoise: a slowest run took on average {geometric_mean(spreads):.2f} times the best."
        )
    return means


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "programs", nargs="*", help="names without a suffix (default: all)"
    )
    parser.add_argument(
        "--q", default="target/release/Q", metavar="BINARY", help="default: %(default)s"
    )
    parser.add_argument("--dir", type=Path, default=PROGRAMS, help="folder of programs")
    parser.add_argument(
        "--engines", default=",".join(known_engines("")), help="default: %(default)s"
    )
    parser.add_argument(
        "--baseline", default="lua5.4", metavar="ENGINE", help="default: %(default)s"
    )
    parser.add_argument(
        "--runs", type=int, default=3, metavar="N", help="default: %(default)s"
    )
    parser.add_argument(
        "--at-most", type=float, metavar="RATIO", help="limit on each geometric mean"
    )
    given = parser.parse_args()

    if not given.dir.is_dir():
        parser.error(f"{given.dir} is not a folder")
    known = known_engines(given.q)
    files = sorted(given.dir.resolve().iterdir())
    names = list(dict.fromkeys([*given.engines.split(","), given.baseline]))
    if unknown := (set(names) - set(known)) | (
        set(given.programs) - {f.stem for f in files}
    ):
        parser.error(f"unknown engine or program: {', '.join(sorted(unknown))}")
    if not shutil.which("time"):
        sys.exit("GNU time is missing: install the package time")
    engines = {
        name: known[name] for name in names if shutil.which(known[name].command[0])
    }
    for name in (name for name in names if name not in engines):
        if name == given.baseline or given.at_most is not None:
            sys.exit(f"{name} is needed, but {known[name].command[0]} is missing")
        print(f"Skipped {name}: {known[name].command[0]} is missing.")

    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS_LIMIT, CPU_SECONDS_LIMIT))
    sources = [f for f in files if not given.programs or f.stem in given.programs]
    costs, failed = measure(engines, sources, given.runs)
    means = report(costs, given.baseline, failed)
    if failed:
        sys.exit(f"Failed: {', '.join(sorted(failed))}")
    if given.at_most is None:
        return 0
    judged = [name for name in engines if name != given.baseline]
    if not judged or any(name not in means for name in judged):
        sys.exit(
            "--at-most needs other engines, each sharing a program with the baseline"
        )
    worst = max(judged, key=lambda name: means[name])
    print(f"\n{worst} / {given.baseline}, limit {given.at_most:g}: {means[worst]:.3f}")
    return 0 if means[worst] <= given.at_most else 1


if __name__ == "__main__":
    sys.exit(main())
