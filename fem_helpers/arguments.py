"""Checks for vectors of values, for numbers of unknowns, and for the memory that a request would take."""

import os
from typing import Any

import numpy as np

from .inputs import Floats, Ints, MeshError, as_numbers


def as_finite(values: Any, name: str) -> Floats:
    """Return `values` as float64, of any shape, if none is NaN or infinite."""
    array = as_numbers(values, name).astype(np.float64, copy=False)
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0].tolist()
        raise ValueError(f"{name}{place or ''} is {array[tuple(place)]}. Every value must be finite.")
    return array


def as_values(values: Any, n: int, name: str, owner: str) -> Floats:
    """Return one finite value for each of `n` nodes or elements; `owner` says which."""
    array = as_numbers(values, name)
    if array.shape != (n,):
        raise ValueError(f"{name} has shape {array.shape}, but must have shape ({n},): one value for each {owner}.")
    return as_finite(array, name)


def as_unknowns(numbers: Any, size: int | None, name: str) -> Ints:
    """Return numbers of unknowns, of any shape, as integers, if all are whole and lie in 0, ..., size - 1."""
    array = as_numbers(numbers, name)
    if array.dtype == bool:
        raise ValueError(f"{name} holds booleans, but must hold the numbers of unknowns.")
    if array.dtype.kind == "f":
        bad = array[~np.isfinite(array) | (array != np.round(array))]
        if bad.size:
            raise ValueError(f"{name} holds {bad[0]}, but indices must be whole numbers (integers).")
    last = 2**40 if size is None else size - 1
    for extreme in (array.min().item(), array.max().item()) if array.size else ():
        if not 0 <= extreme <= last:
            allowed = "start at 0" if size is None else f"run from 0 to {last}"
            raise ValueError(f"{name} holds the index {extreme:.0f}, which is out of range: indices {allowed}.")
    return array.astype(np.int64, copy=False)


def memory_limit() -> float:
    """The bytes that one request may take: half of the computer's memory."""
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2
    except (AttributeError, ValueError, OSError):  # Windows has no sysconf
        return 8e9


def check_memory(size: int, request: str, remedy: str, error: type[Exception] = MeshError) -> None:
    """Refuse arrays of `size` bytes if they would pass the limit, before any is built."""
    limit = memory_limit()
    if size > limit:
        raise error(
            f"{request} is too large: it would take about {size / 1e9:,.1f} GB of memory, and the limit on this "
            f"computer is {limit / 1e9:.1f} GB. {remedy}"
        )
