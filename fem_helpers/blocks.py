"""Work through long arrays in pieces that fit in the cache, on two threads. Lesson 13 explains both.

NumPy and SciPy release the interpreter lock in their loops, so two threads do overlap. How work is cut up never
depends on the threads, which makes results the same, to the last bit, with or without them.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TypeVar

from scipy.sparse import csr_array

S = TypeVar("S")
T = TypeVar("T")

BLOCK = 32_768  # elements: enough to hide Python's cost a call, few enough to stay in the cache
THREADED = 2 * BLOCK  # below this many elements, a second thread gains nothing


def blocks(stop: int, size: int = BLOCK, start: int = 0) -> Iterator[slice]:
    """Cut the range from `start` to `stop` into blocks."""
    for first in range(start, stop, size):
        yield slice(first, min(first + size, stop))


def block_size(numbers: int) -> int:
    """How many elements make a block, if each needs this many numbers."""
    return max(1, min(BLOCK, 8 * BLOCK // numbers))


def each_block(work: Callable[[slice], T], n: int, size: int = BLOCK, least: int = THREADED) -> list[T]:
    """Call `work` on every block of 0, ..., n - 1, with a thread for each half. The results come in order."""
    done = map_ahead(lambda half: [work(block) for block in blocks(half.stop, size, half.start)], halves(n, least))
    return [result for half in done for result in half]


def halves(n: int, least: int = THREADED) -> list[slice]:
    """The two halves of 0, ..., n - 1, or the whole if n < `least`."""
    return [slice(0, n)] if n < least else [slice(0, n // 2), slice(n // 2, n)]


def map_ahead(work: Callable[[S], T], tasks: Sequence[S]) -> Iterator[T]:
    """Like `map`, but two threads work ahead while the caller uses the results."""
    if len(tasks) > 1:
        with ThreadPoolExecutor(2) as pool:
            if _start(pool):
                yield from pool.map(work, tasks)
                return
    yield from map(work, tasks)


def _start(pool: ThreadPoolExecutor) -> bool:
    """Start both threads before they are given any work. A browser's Python has none."""
    gate = Event()
    try:
        pool.submit(gate.wait)  # keeps the first thread busy, so that the pool has to start the second
        pool.submit(gate.wait)
    except RuntimeError:
        return False
    finally:
        gate.set()
    return True


def rows_of(A: csr_array, rows: slice) -> csr_array:
    """`A[rows]`, sharing its entries with A. SciPy's slicing copies them, and so may its constructor."""
    pointer = A.indptr[rows.start : rows.stop + 1]
    entries = slice(pointer[0], pointer[-1])
    view = csr_array((len(pointer) - 1, A.shape[1]))
    view.data, view.indices, view.indptr = A.data[entries], A.indices[entries], pointer - pointer[0]
    return view
