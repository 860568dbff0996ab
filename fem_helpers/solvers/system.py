"""Solve a sparse system in which some unknowns are given: the Dirichlet step of lesson 09."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, issparse

from ..arguments import as_finite, as_unknowns
from ..inputs import Floats, Ints, as_numbers, warn_if_mask
from ..mesh.topology import mask_of
from .direct import EPS, general_inverse, largest_entries
from .factors import ConvergenceError
from .rows import without

Method: TypeAlias = Callable[[csr_array, Floats, Ints], Floats]  # from A, b and the unknowns that they are for, to x


def solve(A: Any, b: ArrayLike, fixed: ArrayLike = (), values: ArrayLike = 0) -> Floats:
    """Solve A u = b where the unknowns `fixed` are given, and return all of u.

    The equations of the fixed unknowns are left out. The rest is solved by sparse LU, so A may be unsymmetric or
    indefinite. To solve with the same A again and again, use `factorize`.

    Parameters
    ----------
    A : (n, n) matrix
        Sparse, in any format, or dense.
    b : (n,) or (n, k) array
        Each column is a load case. The result has the same shape.
    fixed : indices, or a mask (n,)
        An index may repeat, if its values agree.
    values : number or array
        One for each fixed unknown, in their order. With k load cases, it may have k columns too.

    Raises
    ------
    ConvergenceError
        If the system is singular, or so nearly singular that round-off would spoil the solution.
    MemoryError
        If the factors of A do not fit in memory.

    Examples
    --------
    >>> A = [[1, -1, 0], [-1, 2, -1], [0, -1, 1]]
    >>> solve(A, [0, 1, 0], fixed=[0, 2], values=[1, 4]).round(12).tolist()
    [1.0, 3.0, 4.0]
    """
    A = _copy_of_matrix(A)
    fixed = _as_fixed(fixed, A.shape[0])
    loads, lifting = _load_cases(b, fixed, values, A.shape[0])  # a mistake in them need not wait for the factors
    return _factorize(A, fixed)(loads, lifting).reshape(np.shape(b))


def factorize(A: Any, fixed: ArrayLike = ()) -> Callable[..., Floats]:
    """Factor A once, and return a function of `(b, values=0)` that does what `solve` does, but far faster.

    The arguments and the errors are those of `solve`. A later change to A does not reach the function.

    Examples
    --------
    >>> rod = factorize([[1, -1, 0], [-1, 2, -1], [0, -1, 1]], fixed=[0, 2])
    >>> rod([0, 1, 0]).round(12).tolist()
    [0.0, 0.5, 0.0]
    >>> rod([0, 0, 0], values=[1, 4]).round(12).tolist()
    [1.0, 2.5, 4.0]
    """
    A = _copy_of_matrix(A)
    n = A.shape[0]
    fixed = _as_fixed(fixed, n)
    complete = _factorize(A, fixed)

    def solve_for(b: ArrayLike, values: ArrayLike = 0) -> Floats:
        """Solve for the load b, (n,) or (n, k), with the fixed unknowns at `values`."""
        return complete(*_load_cases(b, fixed, values, n)).reshape(np.shape(b))

    return solve_for


def _factorize(A: csr_array, fixed: Ints) -> Callable[[Floats, Floats], Floats]:
    """A function that takes loads and liftings, and fills in the free unknowns of the liftings. A is used up."""
    is_fixed = mask_of(fixed, A.shape[0])
    free = np.flatnonzero(~is_fixed)
    coupling = A[:, is_fixed]
    is_multiplier = A.diagonal()[is_fixed] == 0  # its column has other units than its neighbours'
    comparable = coupling[:, ~is_multiplier] if is_multiplier.any() else coupling
    A = without(A, is_fixed)
    _refuse_rows_of_round_off(A, largest_entries(comparable)[free], free)
    inverse = general_inverse(A) if free.size else np.copy

    def complete(loads: Floats, u: Floats) -> Floats:
        u[free] = inverse((loads - coupling @ u[is_fixed])[free])
        return u

    return complete


def _refuse_rows_of_round_off(A: csr_array, left_out: Floats, free: Ints) -> None:
    """Scaling would lift such a row to the size of the others. Only the entries that were left out can expose it."""
    empty = largest_entries(A) <= 1e-12 * left_out
    if empty.any():
        raise ConvergenceError(
            f"The matrix is singular: the equation of unknown {free[empty][0]} holds no free unknown, or only by "
            "round-off. Can a joint move across its bars, or does a constraint act on fixed unknowns alone? "
            "Then fix that unknown."
        )


def solve_by(method: Method, A: csr_array, b: Floats, fixed: Ints, values: Floats) -> Floats:
    """`solve` by any `method`, for arguments that are known to be sound. A is used up."""
    u, is_fixed = np.zeros(len(b)), mask_of(fixed, len(b))
    u[fixed] = values  # u is now the lifting
    free = np.flatnonzero(~is_fixed)
    if free.size:
        b = (b - A @ u)[free]
        u[free] = method(without(A, is_fixed), b, free)
    return u


def _copy_of_matrix(given: Any) -> csr_array:
    matrix: Any = given if issparse(given) else as_numbers(given, "A")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"A has shape {matrix.shape}, but must be a square matrix.")
    if matrix.dtype.kind == "c":
        raise ValueError(f"A must hold real numbers, not {matrix.dtype} values.")
    A = csr_array(matrix, dtype=np.float64, copy=True)
    A.sum_duplicates()
    finite = np.isfinite(A.data)
    if not finite.all():
        entry = finite.argmin()
        row = np.searchsorted(A.indptr, entry, "right") - 1
        raise ValueError(f"A[{row}, {A.indices[entry]}] is {A.data[entry]}. Every entry must be finite.")
    return A


def _as_fixed(given: ArrayLike, n: int) -> Ints:
    """The numbers of the fixed unknowns, in the shape in which they were given."""
    fixed = as_numbers(given, "fixed")
    if fixed.dtype != bool:
        warn_if_mask(fixed, n, "fixed")
        return as_unknowns(fixed, n, "fixed").copy()
    if fixed.shape != (n,):
        raise ValueError(f"fixed is a mask of shape {fixed.shape}, but must have shape ({n},), like b.")
    return np.flatnonzero(fixed)


def _load_cases(b: ArrayLike, fixed: Ints, values: ArrayLike, n: int) -> tuple[Floats, Floats]:
    """The loads, and the liftings that hold `values` and are zero elsewhere. Both are (n, k)."""
    b, values = as_finite(b, "b"), as_finite(values, "values")
    if b.ndim not in (1, 2) or len(b) != n:
        raise ValueError(f"b has shape {b.shape}, but must have shape ({n},) or ({n}, k): a row for each row of A.")
    if values.shape in [(), fixed.shape]:
        values = values[..., None]  # the same in every load case
    elif values.shape != fixed.shape + b.shape[1:]:
        hint = " If it holds all the unknowns, pass values[fixed]." if values.shape[0] == n else ""
        raise ValueError(f"values has shape {values.shape}, but must be one number or have shape {fixed.shape}.{hint}")
    loads = b if b.ndim == 2 else b[:, None]
    lifting = np.zeros(loads.shape)
    lifting[fixed] = values

    # Where an unknown is fixed twice, the last value has won. The others may differ from it by round-off alone.
    values = np.broadcast_to(values, lifting[fixed].shape)
    round_off = 16 * EPS * np.abs(lifting).max(axis=0, initial=0)
    disagrees = np.abs(lifting[fixed] - values) > 1e-12 * np.abs(values) + round_off
    if disagrees.any():
        unknown = fixed[disagrees.any(axis=-1)][0]
        first, last = values[disagrees][0], lifting[fixed][disagrees][0]
        raise ValueError(f"Unknown {unknown} is fixed twice, to {first} and to {last}. Choose one.")
    return loads, lifting
