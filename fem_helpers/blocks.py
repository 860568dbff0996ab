"""Work through long arrays in pieces that fit in the cache, on two threads. Lesson 13 explains both.

NumPy and SciPy release the interpreter lock in their loops, so two threads do overlap. How work is cut up never
depends on the threads, which makes results the same, to the last bit, with or without them.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Thread
from typing import TypeVar

S = TypeVar("S")
T = TypeVar("T")

BLOCK = 32_768  # elements: enough to hide Python's cost a call, few enough to stay in the cache
THREADED = 2 * BLOCK  # below this many elements, a second thread gains nothing


def blocks(part: slice, size: int = BLOCK) -> Iterator[slice]:
    """Cut a range into blocks."""
    for start in range(part.start, part.stop, size):
        yield slice(start, min(start + size, part.stop))


def each_block(work: Callable[[slice], T], n: int, size: int = BLOCK, least: int = THREADED) -> list[T]:
    """Call `work` on every block of 0, ..., n - 1, with a thread for each half. The results come in order."""
    halves = in_halves(lambda half: [work(block) for block in blocks(half, size)], n, least)
    return [result for half in halves for result in half]


def each_row_block(work: Callable[[slice], T], n: int) -> list[T]:
    """The same for a vector or a matrix. A row is much less work than an element, so it takes more to fill a block."""
    return each_block(work, n, size=2 * BLOCK, least=8 * THREADED)


def in_halves(work: Callable[[slice], T], n: int, least: int = THREADED) -> list[T]:
    """Call `work` on each half of 0, ..., n - 1 at the same time, or on the whole if n < `least`."""
    if n < least:
        return [work(slice(0, n))]
    first, second = slice(0, n // 2), slice(n // 2, n)
    outcome: list[T | Exception] = []

    def work_on_second() -> None:
        try:
            outcome.append(work(second))
        except Exception as error:  # raised again below, in the caller's thread
            outcome.append(error)

    thread = Thread(target=work_on_second)
    try:
        thread.start()
    except RuntimeError:  # no threads here, as in a browser's Python
        return [work(first), work(second)]
    try:
        result = work(first)
    finally:
        thread.join()
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    return [result, outcome[0]]


def map_ahead(work: Callable[[S], T], tasks: Sequence[S]) -> Iterator[T]:
    """Like `map`, but two threads work ahead while the caller uses the results.

    `work` must have no side effects: if only one of the threads can be started, it is repeated.
    """
    with ThreadPoolExecutor(2) as pool:
        try:
            results = pool.map(work, tasks) if len(tasks) > 1 else map(work, tasks)
        except RuntimeError:  # no threads here
            results = map(work, tasks)
        yield from results
