#!/usr/bin/env python3
"""Draws docs/speed.svg from the geometric means in docs/performance.md."""

import argparse
import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"
OURS = {"Q": "Q", "Scheme": "Q's Scheme", "Lisp": "Q's Lisp"}
PEERS = {"LuaJIT": "LuaJIT", "Chez": "Chez Scheme", "SBCL": "SBCL", "Guile": "Guile"}
TITLE = "Time over Lua 5.4's: the geometric mean of ten programs. Shorter is faster."
STYLE = 'font-family="sans-serif" font-size="14" fill="#1f2328" role="img"'
WIDTH, TOP, ROW, LEFT, LONGEST = 640, 40, 26, 120, 460


def cells(row: str) -> list[str]:
    return [cell.strip(" *") for cell in row.strip("|").split("|")]


def means() -> dict[str, float]:
    """The last row of the page's first table, by the heads of its columns."""
    lines = (DOCS / "performance.md").read_text().splitlines()
    heads = cells(next(line for line in lines if line.startswith("| Program |")))
    row = cells(next(line for line in lines if line.startswith("| **Geometric mean")))
    return {head: float(cell) for head, cell in zip(heads[2:], row[2:], strict=True)}


def draw(measured: dict[str, float]) -> str:
    bars = [(measured[head], name, "#1f6feb") for head, name in OURS.items()]
    bars += [(measured[head], name, "#8c959f") for head, name in PEERS.items()]
    bars.append((1.0, "Lua 5.4", "#8c959f"))
    size = f'width="{WIDTH}" height="{TOP + ROW * len(bars) + 8}"'
    scale = LONGEST / max(bars)[0]
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} {STYLE}>',
        f"<title>{TITLE}</title>",
        f'<rect {size} fill="white"/>',
        f'<text x="12" y="24">{TITLE}</text>',
    ]
    for at, (ratio, name, colour) in enumerate(sorted(bars)):
        y, length = TOP + ROW * at, round(ratio * scale)
        parts += [
            f'<text x="{LEFT - 8}" y="{y + 14}" text-anchor="end">{name}</text>',
            f'<rect x="{LEFT}" y="{y}" width="{length}" height="18" fill="{colour}"/>',
            f'<text x="{LEFT + length + 6}" y="{y + 14}">{ratio:.2f}</text>',
        ]
    return "\n".join([*parts, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only see if it is stale")
    chart, path = draw(means()), DOCS / "speed.svg"
    if not parser.parse_args().check:
        path.write_text(chart)
    elif path.read_text() != chart:
        sys.exit(f"{path} is stale: run benches/chart.py")


if __name__ == "__main__":
    main()
