"""The LU factors of a matrix, by SuperLU, with plain words for the ways in which it fails."""

from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np
from scipy.sparse import csc_array, csr_array

from ..arguments import check_memory
from ..inputs import Floats, Ints

Inverse: TypeAlias = Callable[[Floats], Floats]  # takes r, and returns inverse(A) @ r or something like it

DISSECT_FROM = 150_000  # entries; for fewer, SuperLU's own minimum degree ordering is quicker
LONG_ROW = 3_000  # entries; but its time grows like the square of the longest row
BYTES_PER_ENTRY = 12

REMEDY = (
    "Use a coarser mesh or a lower degree, or an iterative solver: solver='auto' in solve_poisson, or lesson 29's "
    "two-level CG for a solid."
)


class ConvergenceError(RuntimeError):
    """The linear system could not be solved accurately."""


class Factors:
    """L and U of a matrix, whose unknowns are reordered to keep them sparse.

    A diagonal entry is the pivot unless it is below `pivoting` times the largest in its column. So 0 suits a
    positive definite matrix, and 1 is partial pivoting.
    """

    def __init__(self, A: csr_array, pivoting: float = 0) -> None:
        self.size = A.shape[0]
        self.order: Ints | slice = slice(None)
        order = _dissection_order(A)  # pivoting has no use for it, but needs the check of memory too
        if pivoting >= 1:
            self.lu = _superlu(A.tocsc(), "COLAMD", pivoting)
        elif order is None:
            self.lu = _superlu(A.tocsc(), "MMD_AT_PLUS_A", pivoting)
        else:
            self.order = order
            self.lu = _superlu(A[order].tocsc()[:, order], "NATURAL", pivoting)

    def solve(self, b: Floats, trans: Literal["N", "T"] = "N") -> Floats:
        """The solution of A x = b, or of its transpose, for b (n,) or (n, k)."""
        x = np.empty_like(b)
        x[self.order] = self.lu.solve(b[self.order], trans)
        return x


def _dissection_order(A: csr_array) -> Ints | None:
    """The order by nested dissection, or None where minimum degree does better. Refuses factors that cannot fit."""
    from .dissection import nested_dissection

    if A.nnz < DISSECT_FROM and np.diff(A.indptr).max(initial=0) < LONG_ROW:
        return None
    n = A.shape[0]
    order, fill = nested_dissection(A)
    # A mesh stays well below this, which is n^(4/3) times the square of a row's length. A graph such as a tree does
    # not, since it has no narrow levels to cut along.
    if fill >= A.nnz**2 / n ** (2 / 3):
        return None
    check_memory(BYTES_PER_ENTRY * fill, f"A system of {n:,} unknowns", REMEDY, MemoryError)
    return order


def _superlu(A: csc_array, ordering: Any, pivoting: float) -> Any:
    from scipy.sparse.linalg import splu

    # By default SuperLU pads small groups of columns with zeros. On a refined mesh, that can take 100 times as long.
    symmetric: dict[str, Any] = {"relax": 1, "options": {"SymmetricMode": True}} if pivoting < 1 else {}
    # It holds a panel of columns dense. If rows are short, the full 20 would add much to the factors' memory.
    panel = min(20, 4 + A.nnz // (2 * A.shape[0] + 1))
    try:
        return splu(A, permc_spec=ordering, diag_pivot_thresh=pivoting, panel_size=panel, **symmetric)
    except (RuntimeError, MemoryError, SystemError) as error:  # SuperLU reports a failed allocation as any of these
        if isinstance(error, RuntimeError) and not any(word in str(error).lower() for word in ("alloc", "memory")):
            raise singular() from None
        raise MemoryError(f"The direct solver ran out of memory on {A.shape[0]:,} unknowns. {REMEDY}") from error


def singular() -> ConvergenceError:
    """The error for a matrix that has no inverse worth the name."""
    return ConvergenceError(
        "The matrix is singular, or too ill-conditioned for double precision: the equations do not determine the "
        "solution. Is anything left free, such as an added constant, a rigid motion, or an unknown in no equation? "
        "Then fix more unknowns."
    )
