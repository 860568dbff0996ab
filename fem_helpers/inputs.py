"""Turn what a user passes in into clean arrays, or say what is wrong with it."""

import warnings
from collections.abc import Callable
from inspect import currentframe
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Function: TypeAlias = Callable[[Floats], ArrayLike]  # of points (n, d)
Data: TypeAlias = float | Function

MAX_ELEMENTS = 40_000_000
SPOT_CHECKS = 200  # points, at which a function that returns a single value is tried again


class MeshError(ValueError):
    """A mesh cannot be used. The message gives the cause, the place and the remedy."""


class MeshWarning(UserWarning):
    """A mesh can be solved on, but is probably not the one meant. The message gives the fault, a place and a remedy."""


def warn(message: str) -> None:
    """Issue a `MeshWarning` that points at the line which called the package, however deep we are in it."""
    frame, level = currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "fem_helpers":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, MeshWarning, stacklevel=level)


def as_numbers(values: Any, name: str, error: type[ValueError] = ValueError) -> NDArray[Any]:
    """Return `values` as an array of real numbers, of any shape. Masked entries become NaN."""
    try:
        array = np.asarray(unmasked(values))
    except ValueError:
        raise error(f"{name} has rows of different lengths; give every row the same length.") from None
    if array.dtype.kind not in "biuf":
        found = f"{array.dtype} values" if array.ndim else repr(values)
        raise error(f"{name} must hold real numbers, not {found}.")
    return array


def unmasked(values: Any) -> Any:
    """`np.asarray` would drop the mask of an array, or of a list's rows, and bare what it hides."""
    if isinstance(values, list | tuple) and any(map(np.ma.isMaskedArray, values)):
        return [unmasked(row) for row in values]
    if np.ma.isMaskedArray(values) and values.dtype.kind in "biuf" and values.mask.any():
        return np.where(values.mask, np.nan, values.data)
    return values


def as_count(value: Any, name: str, least: int) -> int:
    """Return `value` as an int, if it is a whole number no smaller than `least`."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise MeshError(f"{name} must be an integer of at least {least}, not {value!r}.")
    return int(value)


def check_size(elements: int, request: str) -> None:
    """Refuse a mesh that would not fit in memory, before any of it is built."""
    if elements > MAX_ELEMENTS:
        raise MeshError(
            f"{request} would make more elements than the limit of {MAX_ELEMENTS:,}. Ask for a coarser mesh."
        )


def as_mesh_arrays(node: ArrayLike, elem: ArrayLike) -> tuple[Floats, Ints]:
    """Return `node` as (N, d) float64 and `elem` as (NT, d+1) int64, copying only if need be."""
    node, elem = as_numbers(node, "node", MeshError), as_numbers(elem, "elem", MeshError)
    if node.ndim != 2 or node.shape[1] not in (2, 3):
        hint = " It looks transposed: pass node.T." if node.ndim == 2 and len(node) in (2, 3) else ""
        raise MeshError(f"node has shape {node.shape}, but must be (N, 2) or (N, 3), one row a node.{hint}")
    d = node.shape[1]
    if elem.ndim != 2 or elem.shape[1] != d + 1:
        raise MeshError(
            f"elem has shape {elem.shape}, but nodes in {d}-D need (NT, {d + 1}), one row an element."
            + _shape_hint(node, elem)
        )
    if len(elem) == 0 or len(node) == 0:
        raise MeshError("The mesh is empty. Give at least one element and its nodes.")
    if not np.isfinite(node).all():
        k = np.flatnonzero(~np.isfinite(node).all(axis=1))[0]
        raise MeshError(f"node[{k}] = {node[k].tolist()} is not finite. Replace NaN and inf by coordinates.")
    return np.ascontiguousarray(node, dtype=np.float64), as_indices(elem, len(node), "elem")


def _shape_hint(node: NDArray[Any], elem: NDArray[Any]) -> str:
    if elem.ndim != 2:
        return " Write a single element as a list of one row."
    if len(node) == 2:
        return " node looks transposed: pass node.T."
    if len(elem) == node.shape[1] + 1:
        return " It looks transposed: pass elem.T."
    if elem.shape[1] == 3:
        return " For flat triangles, drop z with node[:, :2]; curved surfaces are not supported."
    if elem.shape[1] == 4:
        return " Cut each quadrilateral into two triangles."
    return " Keep only the corners of triangles or tetrahedra."


def as_indices(rows: NDArray[Any], n: int, name: str) -> Ints:
    """Return a table of node numbers as int64, if all are whole and lie in 0, ..., n - 1."""

    def refuse(bad: Mask, problem: str) -> MeshError:
        t = np.flatnonzero(bad.any(axis=1))[0]
        return MeshError(f"{name}[{t}] = {rows[t].tolist()} {problem}")

    if rows.dtype.kind == "f":
        bad = ~np.isfinite(rows) | (rows != np.round(rows))
        if bad.any():
            raise refuse(bad, "holds a fractional or NaN index. Node indices must be whole numbers (integers).")
    lowest, highest = (rows.min().item(), rows.max().item()) if rows.size else (0, 0)
    if lowest >= 1 and highest == n:
        raise refuse(rows == n, f"is out of range for {n} nodes. The indices look 1-based: pass {name} - 1.")
    if lowest < 0 or highest >= n:
        raise refuse((rows < 0) | (rows >= n), f"is out of range. With {n} nodes, use indices 0 to {n - 1}.")
    return np.ascontiguousarray(rows, dtype=np.int64)


def as_elements(chosen: ArrayLike, NT: int, name: str) -> Ints:
    """Return a choice of elements, given by their numbers or as a mask (NT,), as ascending numbers with no repeats."""
    given = as_numbers(chosen, name, MeshError)
    if given.dtype == bool and given.shape == (NT,):
        return np.flatnonzero(given)
    if given.dtype == bool or given.squeeze().ndim > 1:
        raise MeshError(
            f"{name} has shape {given.shape}, but must be a list of element numbers, or a mask of shape ({NT},) "
            "with one entry for each element of this mesh."
        )
    wrong = given[(given != np.floor(given)) | (given < 0) | (given >= NT)]
    if wrong.size:
        problem = "is out of range" if wrong[0] == np.floor(wrong[0]) else "is not a whole number"
        raise MeshError(f"{name} holds {wrong[0]}, which {problem}. Give element numbers from 0 to {NT - 1}.")
    warn_if_mask(given, NT, name)
    numbers = np.sort(given.ravel().astype(np.int64))  # a mask would cost NT for each of thousands of regions
    return numbers[np.diff(numbers, prepend=-1) > 0]


def warn_if_mask(indices: NDArray[Any], n: int, name: str) -> None:
    """Warn of indices into n things that are surely meant as a mask: n of them, and all 0 or 1."""
    if indices.dtype != bool and indices.size == n > 2 and np.isin(indices, (0, 1)).all():
        warn(
            f"{name} is a list of {n} zeros and ones, which are taken for the indices 0 and 1. "
            "If you mean a mask, give True and False: np.array(..., dtype=bool)."
        )


def sample(data: Any, points: Floats, name: str, *, vector: bool = False) -> Floats:
    """Evaluate a number or a function at points (n, d), giving (n,), or (n, d) for a `vector`."""
    shape = points.shape if vector else points.shape[:1]
    values = as_numbers(call_at(data, points, name) if callable(data) else data, name)
    is_constant = values.ndim == 0 or (vector and values.shape == shape[1:] and not callable(data))
    if not is_constant and not callable(data):
        raise ValueError(f"{name} must be a number or a function of points, not an array of shape {values.shape}.")
    if not is_constant and values.shape != shape:
        raise ValueError(
            f"{name} returned shape {values.shape} for points of shape {points.shape}, but must return "
            f"shape {shape}. Each row is a point: x is p[:, 0] and y is p[:, 1]."
        )
    values = np.broadcast_to(values.astype(np.float64, copy=False), shape)
    if not np.isfinite(values).all():
        k = np.argwhere(~np.isfinite(values))[0, 0]
        raise ValueError(f"{name} is {values[k]} at the point {points[k].tolist()}. Make it finite there.")
    return values


def call_at(function: Function, points: Floats, name: str) -> ArrayLike:
    """Call a user's function, and explain the convention if it seems written for one point at a time."""
    convention = "one argument, an array p with a point in each row: x is p[:, 0] and y is p[:, 1]"
    try:
        result = unmasked(function(points))
    except (TypeError, ValueError, IndexError) as error:
        if isinstance(error, TypeError) and error.__traceback__ and not error.__traceback__.tb_next:
            raise ValueError(f"{name} must take {convention}.") from error  # the call itself failed
        error.add_note(f"{name} is given {convention}. Use np.sin for math.sin, and np.where for if.")
        raise
    if (np.isscalar(result) or getattr(result, "shape", None) == ()) and not _is_constant(function, points, result):
        raise ValueError(
            f"{name} returned the single value {result} for all {len(points):,} points, but is not a constant. It must "
            "return one value for each row of p: give np.linalg.norm, np.sum, np.max or np.all the argument axis=1."
        )
    return result


def _is_constant(function: Function, points: Floats, value: Any) -> bool:
    """Whether a function that gave one `value` for all the points gives the same for each of a sample, alone."""
    rows = np.random.default_rng(0).choice(len(points), min(len(points), SPOT_CHECKS), replace=False)
    try:
        alone = np.array([function(point) for point in points[rows, None]])
    except IndexError:  # it took p[1] for y
        return False
    return bool(((alone == value) | (alone != alone) & (value != value)).all())  # a constant NaN has its own error
