#!/usr/bin/env python3
"""Fill each fuzz target's corpus with the sources of the project's own cases."""

import re
from collections.abc import Iterator
from pathlib import Path

FUZZ = Path(__file__).resolve().parent
CASES = FUZZ.parent / "tests" / "cases"
STATEMENTS = 4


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
            # A statement starts in the first column. Short inputs run fastest.
            statements = re.split(r"\n(?=\S)", source)
            for start in range(0, len(statements), STATEMENTS):
                paragraphs = "\n\n".join(statements[start : start + STATEMENTS])
                save("evaluate", f"{name}-{start}", f"{folder.name}\n{paragraphs}")


if __name__ == "__main__":
    main()
