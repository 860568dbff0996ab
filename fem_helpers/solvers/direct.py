"""Sparse LU for any square system: fast where the pivots can stay on the diagonal, and careful where they cannot."""

import numpy as np
from numpy.linalg import norm
from scipy.sparse import csr_array, diags_array

from ..inputs import Floats
from .factors import ConvergenceError, Factors, Inverse, singular

EPS = np.finfo(float).eps
SINGULAR = 1e-14  # a scaled matrix that shrinks some vector by this factor is singular, for all that we can tell

SHIFT = 1e-10  # stands in for a zero on the scaled diagonal
LARGEST = 1e4  # beside a diagonal of ones, an entry above this calls for pivoting
MAX_STEPS = 10  # of iterative refinement


def general_inverse(A: csr_array) -> Inverse:
    """A function that solves A x = b for b (n, k), unless A is singular to working precision."""
    with np.errstate(all="ignore"):  # poor factors may overflow, and then fail their tests
        return _without_pivoting(A) or _with_pivoting(A)


def _without_pivoting(A: csr_array) -> Inverse | None:
    """Pivots on the diagonal keep the factors sparse, but may be inaccurate. None if they are."""
    pivots = _likely_pivots(A)
    scale = _power_of_two(np.sqrt(np.abs(pivots)))
    A = _scaled(A, scale, scale)
    if not pivots.all() or not np.abs(A.data).max() <= LARGEST:
        return None

    # Factor a matrix that is close to A and has no zeros on its diagonal. Refinement makes up for the difference.
    shift = SHIFT * np.sign(pivots) * (A.diagonal() == 0)
    try:
        factors = Factors(csr_array(A + diags_array(shift)) if shift.any() else A)
    except ConvergenceError:  # a column of zeros, which small pivots can leave in a sound matrix too
        return None
    weakest = _weakest_direction(factors)

    # Rehearse on A x = 0, from a random guess. That x is its own error, so we see how many steps the error needs to go.
    error = _random(A.shape[0])
    for steps in range(1, MAX_STEPS + 1):
        error -= factors.solve(A @ error)
        if np.abs(error).max() <= 1e-13 and norm(weakest) < 1 / SINGULAR:
            return _refined(A, factors, steps, scale, scale)

    # The shift hides a null vector from the factors, but not from A. Refinement leaves such a vector as it is.
    if any(norm(A @ x) < SINGULAR * norm(x) < np.inf for x in (weakest, error)):
        raise singular()
    return None


def _with_pivoting(A: csr_array) -> Inverse:
    """Partial pivoting is accurate, but it upsets any order that was chosen to keep the factors sparse."""
    from scipy.sparse.csgraph import structural_rank

    if structural_rank(A) < A.shape[0]:  # singular by its pattern alone, which can crash SuperLU
        raise singular()
    ones = np.ones(A.shape[0])
    rows = _power_of_two(largest_entries(A))
    columns = _power_of_two(largest_entries(csr_array(_scaled(A, rows, ones).T)))
    A = _scaled(A, rows, columns)
    factors = Factors(A, pivoting=0.01 if np.abs(A.diagonal()).min() >= 0.05 else 1)
    if not norm(_weakest_direction(factors)) < 1 / SINGULAR:
        raise singular()
    return _refined(A, factors, 2, rows, columns)


def _refined(A: csr_array, factors: Factors, steps: int, rows: Floats, columns: Floats) -> Inverse:
    """The solver: scale b, solve, correct by the residual until `steps` solves are done, and undo the scaling."""

    def inverse(b: Floats) -> Floats:
        b = rows[:, None] * b
        x = factors.solve(b)
        for _ in range(steps - 1):
            x += factors.solve(b - A @ x)
        return columns[:, None] * x

    return inverse


def _likely_pivots(A: csr_array) -> Floats:
    """The diagonal, with each zero replaced by a guess at the Schur complement's entry, -sum of a_ij a_ji / a_jj.

    Scaling by these makes the units of the unknowns immaterial. A zero stays where no guess can be made.
    """
    pivots = A.diagonal()
    for _ in range(3):  # a pressure takes its size from the velocities, and the multiplier of its mean from it
        if pivots.all():
            break
        missing = pivots == 0
        reciprocals = np.where(missing, 0, 1 / pivots)
        pivots[missing] = -(A[missing] * A[:, missing].T) @ reciprocals
    return pivots


def _weakest_direction(factors: Factors) -> Floats:
    """What the inverse makes of the unit vector that it magnifies most, by two steps of inverse iteration."""
    probe = factors.solve(_random(factors.size), trans="T")
    return factors.solve(probe / norm(probe))


def _random(n: int) -> Floats:
    """Numbers with no pattern that a mesh could share. A true generator is slow to start."""
    return np.sin(np.arange(1.0, n + 1) ** 2)


def largest_entries(A: csr_array) -> Floats:
    """The largest absolute value in each row."""
    largest = np.zeros(A.shape[0])
    filled = np.diff(A.indptr) > 0
    largest[filled] = np.maximum.reduceat(np.abs(A.data), A.indptr[:-1][filled])
    return largest


def _power_of_two(sizes: Floats) -> Floats:
    """Factors that bring these sizes near 1. Powers of two cause no round-off."""
    return np.ldexp(1.0, -np.frexp(sizes)[1])


def _scaled(A: csr_array, rows: Floats, columns: Floats) -> csr_array:
    data = A.data * rows.repeat(np.diff(A.indptr)) * columns[A.indices]
    return csr_array((data, A.indices, A.indptr), shape=A.shape)
