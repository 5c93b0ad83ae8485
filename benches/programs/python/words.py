"""Counts the words of a file, line by line."""

import sys


def main(path: str) -> None:
    count = 0
    with open(path, encoding="utf-8") as file:
        for line in file:
            count += len(line.split())
    print("checksum", count)


main(sys.argv[1])
