"""a*b+c and a sum over ten million floats: each one's best time in seconds, and a checksum."""

import time
from collections.abc import Callable

import numpy as np

N = 10_000_000
a = np.arange(N) * 0.5
b = np.arange(N) % 7 + 1.0
c = np.arange(N) * 0.25


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best(work: Callable[[], object]) -> float:
    return min(seconds(work) for _ in range(15))


print("a*b+c", best(lambda: a * b + c))
print("sum", best(a.sum))
print(f"checksum {(a * b + c).sum():.6e}")
