#!/usr/bin/env python3
"""Fill each fuzz target's corpus with the sources of the project's own cases."""

import re
from collections.abc import Iterator
from pathlib import Path

FUZZ = Path(__file__).resolve().parent
CASES = FUZZ.parent / "tests" / "cases"


def sources(folder: Path) -> Iterator[tuple[str, str]]:
    for file in sorted(folder.glob("*.cases")):
        cases = re.split(r"^=== .*\n", file.read_text(), flags=re.MULTILINE)[1:]
        for number, case in enumerate(cases):
            yield f"{folder.name}-{file.stem}-{number}", case.partition("\n@@ ")[0]


def save(target: str, name: str, text: str) -> None:
    corpus = FUZZ / "corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    (corpus / name).write_text(text)


def main() -> None:
    for folder in sorted(CASES.iterdir()):
        for name, source in sources(folder):
            save(f"read_{folder.name}", name, source)
            # A statement that starts in the first column gets an evaluation of its own.
            paragraphs = re.sub(r"\n(?=\S)", "\n\n", source)
            save("evaluate", name, f"{folder.name}\n{paragraphs}")


if __name__ == "__main__":
    main()
