#!/usr/bin/env python3
"""Times Q's array arithmetic beside NumPy, and its line-by-line reading beside Python.

Run it after `cargo build --release`, with NumPy installed. The peers take turns, each figure is
the best of its runs, and both must print the same checksum.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
TEXT_BYTES = 100_000_000


@dataclass
class Run:
    checksum: str
    # The times that the program took of itself, or else that of the whole process.
    seconds: dict[str, float]
    megabytes: float


def run(command: list[str], name: str) -> Run:
    start = time.perf_counter()
    # A child of this process would count our own peak as its own, so `time` starts it.
    done = subprocess.run(
        ["time", "-f", "%M", *command], check=False, capture_output=True, text=True
    )
    elapsed = time.perf_counter() - start
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    figures = dict(line.split() for line in done.stdout.splitlines())
    checksum = figures.pop("checksum")
    seconds = {label: float(figure) for label, figure in figures.items()}
    return Run(
        checksum, seconds or {name: elapsed}, int(done.stderr.split()[-1]) / 1000
    )


def write_text(path: Path) -> None:
    """Lines of 1 to 20 words, the same on every run."""
    dice = random.Random(1)
    words = [
        "".join(dice.choices("etaoinshrdlu", k=dice.randint(1, 9))) for _ in range(5000)
    ]
    lines = (
        " ".join(dice.choices(words, k=dice.randint(1, 20))) for _ in range(20_000)
    )
    block = "\n".join(lines) + "\n"
    with path.open("w") as file:
        for _ in range(TEXT_BYTES // len(block) + 1):
            file.write(block)


def compare(q: Path, name: str, arguments: list[str], runs: int) -> None:
    commands = [
        [str(q), str(HERE / "programs/q" / f"{name}.Q"), *arguments],
        [sys.executable, str(HERE / "programs/python" / f"{name}.py"), *arguments],
    ]
    ours, theirs = zip(
        *([run(command, name) for command in commands] for _ in range(runs))
    )
    if len({each.checksum for each in ours + theirs}) != 1:
        sys.exit(f"{name}: the checksums differ")
    peak = max(each.megabytes for each in ours)
    for label in ours[0].seconds:
        own, peer = (
            min(each.seconds[label] for each in side) for side in (ours, theirs)
        )
        print(
            f"| {label} | {own * 1000:.1f} | {peer * 1000:.1f} | {own / peer:.2f} | {peak:.0f} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--q", type=Path, default=HERE.parent / "target/release/Q")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    print("| Work | Q, ms | Peer, ms | Ratio | Q's peak, MB |\n|---|--:|--:|--:|--:|")
    compare(options.q, "arrays", [], options.runs)
    with tempfile.TemporaryDirectory() as directory:
        text = Path(directory) / "text"
        write_text(text)
        compare(options.q, "words", [str(text)], options.runs)


if __name__ == "__main__":
    main()
