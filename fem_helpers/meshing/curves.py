"""The curves and loops that describe a shape, taken apart into smooth pieces."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import cKDTree

from ..arguments import as_finite
from ..inputs import Floats, MeshError

Points = NDArray[Any]  # complex numbers x + iy, so that abs(b - a) is a distance
Function = Callable[[Any], Any]  # of an array: a curve, or a size
Loop = ArrayLike | Function | Mapping[str, ArrayLike | Function]

SAMPLES = 8193  # points, at which a curved piece is measured
PROBES = np.array([0.2, 0.5, 0.8])  # places that tell two pieces with the same ends apart, whichever way they run
TURN = np.pi / 8  # the most that a curve turns along one edge: a circle gets at least 16
FORMS = (
    "A curve is a list of two or more corners (x, y), or a function from t (n,) to points (n, 2). "
    "A loop is one curve, or a dict of curves by name; holes is a list or a dict of loops."
)


def arc(centre: ArrayLike, radius: ArrayLike, start: float = 0, stop: float = 360) -> Function:
    """Part of a circle, as a curve for `triangulate`: a function from t (n,) in [0, 1] to points (n, 2).

    Parameters
    ----------
    centre : (2,) array
    radius : float or (2,) array
        A pair gives an ellipse, with these half-axes along x and y.
    start, stop : float
        Angles from the x axis, in degrees. The arc runs clockwise if `stop` is the smaller.

    Examples
    --------
    >>> arc((1, 0), 2, 0, 90)([0, 0.5, 1]).round(3).tolist()
    [[3.0, 0.0], [2.414, 1.414], [1.0, 2.0]]
    """
    middle, radii = as_finite(centre, "centre").copy(), as_finite(radius, "radius").copy()
    if middle.shape != (2,):
        raise ValueError(f"centre must be one point (x, y), not {centre!r}.")
    if radii.shape not in [(), (2,)] or radii.min() <= 0:
        raise ValueError(f"radius must be a positive number or a pair of them, not {radius!r}.")
    if not 0 < abs(stop - start) < 360.000001:
        raise ValueError(f"start and stop must differ, by at most 360 degrees, but are {start} and {stop}.")

    def curve(t: Floats) -> Floats:
        angle = np.radians(start + (stop - start) * np.asarray(t))
        return middle + radii * xy(np.exp(1j * angle))

    return curve


class Piece:
    """The stretch of a curve between two corners, with samples z at the parameters t and the arc lengths s."""

    def __init__(self, curve: Function, t: Any, name: Any) -> None:
        self.curve, self.name, self.t, self.z = curve, name, t, curve(t)
        self.s = np.append(0, abs(np.diff(self.z)).cumsum())
        self.length = self.s[-1]
        self.probes = self.at(self.length * PROBES)

    def at(self, s: Any) -> Points:
        """The points on the true curve at the arc lengths s."""
        return self.curve(np.interp(s, self.s, self.t))

    def cut(self, corners: Points, tolerance: float) -> list["Piece"]:
        """The parts into which the corners that lie on this piece divide it. None is too short to see."""
        cuts = {0, self.length}
        detour = abs(corners - self.z[0]) + abs(corners - self.z[-1])
        for corner in corners[detour < self.length + tolerance]:
            distance = abs(self.z - corner)
            k = np.argmin(distance[:-1] + distance[1:] - np.diff(self.s))  # the chord that it lengthens least
            s = self.s[k] + distance[k]
            if abs(self.at([s]) - corner) <= tolerance:
                cuts.add(s)
        parts = [Piece(self.at, np.linspace(a, b, len(self.t)), self.name) for a, b in pairwise(sorted(cuts))]
        return [part for part in parts if part.length > tolerance]

    def divide(self, size: Function) -> Floats:
        """The arc lengths of nodes that lie `size` apart, or closer in a bend. The two ends are left out."""
        s = np.linspace(0, self.length, 257)
        wanted = size(self.at(s))
        heading = np.unwrap(np.angle(np.diff(self.z)))
        turned = np.append(0, abs(np.diff(heading)).cumsum())
        for_size = 2 * np.diff(s) / (wanted[:-1] + wanted[1:])  # how many edges each interval deserves
        for_bend = np.diff(np.interp(s, self.s[1:], turned)) / TURN
        edges = np.append(0, np.maximum(for_size, for_bend).cumsum())
        count = int(edges[-1] + 0.99)  # rounds up, unless the excess may be round-off
        return np.interp(edges[-1] * np.arange(1, count) / count, edges, s)


def pieces_of(loop: Loop, label: str) -> list[Piece]:
    """A loop as pieces: one for each function, one for each side in a list, and a last one back to the start."""
    pieces = []
    for name, curve in loop.items() if isinstance(loop, Mapping) else [(None, loop)]:
        if callable(curve):
            pieces.append(_curved(curve, label, name))
        else:
            pieces += [_straight(ends, name) for ends in pairwise(_as_points(curve, label))]
    if not pieces:
        raise MeshError(f"{label} has no sides. {FORMS}")
    return [*pieces, _straight((pieces[-1].z[-1], pieces[0].z[0]), None)]


def _straight(ends: Any, name: Any) -> Piece:
    return Piece(lambda t: np.interp(t, [0, 1], ends), [0, 1], name)


def _curved(curve: Function, label: str, name: Any) -> Piece:
    return Piece(lambda t: _as_points(curve(t.copy()), f"{label}(t)", len(t)), np.linspace(0, 1, SAMPLES), name)


def _as_points(given: ArrayLike, label: str, count: int = 0) -> Points:
    try:
        points = as_finite(given, label)
    except ValueError as error:
        raise MeshError(f"{error} {FORMS}") from None
    if points.shape != (count or points.size // 2, 2):
        raise MeshError(f"{label} has shape {points.shape}. {FORMS}")
    return points @ [1, 1j]


def xy(z: Points) -> Floats:
    """The points (n,) as coordinates (n, 2)."""
    return np.column_stack([z.real, z.imag])


def tree_of(z: Points) -> Any:
    """A k-d tree, to find which of the points z lie near others. Balancing it would cost more than it saves."""
    return cKDTree(xy(z), balanced_tree=False)


def place(z: complex) -> str:
    """A point for a message, with enough digits for map coordinates."""
    return f"({z.real:.9g}, {z.imag:.9g})"
