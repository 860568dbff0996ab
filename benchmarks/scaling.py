"""Ten times the size: how time and memory grow."""

from collections.abc import Callable
from functools import partial

import fem_helpers as fem

from .assembly import jittered
from .harness import Row, peak_megabytes, time_growth
from .solving import poisson


def growth(work: str, small: Callable[[], object], large: Callable[[], object]) -> list[Row]:
    """Compare two runs whose sizes differ tenfold."""
    time = time_growth(work, small, large)
    megabytes = peak_megabytes(large), peak_megabytes(small)
    return [time, Row(f"Memory, {work}", time.peer, *megabytes, "MB", target=11, at_most=True)]


def run() -> list[Row]:
    """Grow the sizes of the other benchmarks tenfold."""

    def stiffness(d: int, n: int) -> Callable[[], object]:
        return partial(fem.stiffness_matrix, *jittered(d, n))

    # Cells a side: (3162 / 1000)² = 10.0, (129 / 60)³ = 9.9, (51 / 16)² = 10.2 and (17 / 8)³ = 9.6.
    return [
        *growth("stiffness of 20 M triangles", stiffness(2, 1000), stiffness(2, 3162)),
        *growth("stiffness of 13 M tetrahedra", stiffness(3, 60), stiffness(3, 129)),
        *growth("solve of 10.6 M unknowns in 2-D", partial(poisson, 2, 16, 6), partial(poisson, 2, 51, 6)),
        *growth("solve of 2.5 M unknowns in 3-D", partial(poisson, 3, 8, 3), partial(poisson, 3, 17, 3)),
    ]
