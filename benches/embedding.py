#!/usr/bin/env python3
"""Times Q's C interface beside Lua 5.4's, and its Rust interface beside mlua.

It needs CMake, and Lua's headers and library, which pkg-config must know as lua5.4. Both C libraries are
linked as shared ones. The peers take turns, and each figure is the best of nine.
"""

import os
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HERE = ROOT / "benches" / "embedding"
# The Rust host has a profile of its own, with no link-time optimisation.
HOST_TARGET = ROOT / "target" / "host"


def output(*command: str | Path) -> str:
    return subprocess.run(
        command, cwd=HERE, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def main() -> None:
    os.environ.setdefault("CARGO_TARGET_DIR", str(ROOT / "target"))
    output("cargo", "build", "--quiet", "--release", "--target-dir", HOST_TARGET)
    with tempfile.TemporaryDirectory() as scratch:
        library, host = Path(scratch) / "lib" / "libq.so.1", Path(scratch) / "calls"
        output(
            "cmake",
            "-S",
            ROOT / "bindings",
            "-B",
            scratch,
            "-DCMAKE_BUILD_TYPE=Release",
        )
        output("cmake", "--build", scratch)
        lua = output("pkg-config", "--cflags", "--libs", "lua5.4").split()
        output(
            "cc",
            "-O2",
            "-I",
            ROOT / "q-ffi" / "include",
            "calls.c",
            library,
            f"-Wl,-rpath,{library.parent}",
            *lua,
            "-o",
            host,
        )
        rows = output(host) + output(HOST_TARGET / "release" / "q-embedding-bench")
        megabytes = library.stat().st_size / 1e6
    print("| Work | Peer | Q | The peer | Ratio |\n|---|---|--:|--:|--:|")
    for work, peer, ours, theirs in (row.split("\t") for row in rows.splitlines()):
        a, b = float(ours), float(theirs)
        print(f"| {work} | {peer} | {a:,.1f} | {b:,.1f} | {a / b:.2f} |")
    print(f"\nThe stripped shared library is {megabytes:.1f} MB.")


if __name__ == "__main__":
    main()
