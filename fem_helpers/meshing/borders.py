"""The borders of a shape and of its regions: one network of pieces, divided into straight segments."""

from itertools import pairwise
from typing import Any

import numpy as np

from ..inputs import Floats, Ints, Mask, MeshError
from .curves import Piece, Points, place, tree_of, xy

RESOLUTION = 1e-6  # points that are closer than this, as a share of the outline's width, count as one
MAX_NODES = 20_000  # on the borders


class Borders:
    """The nodes of a mesh in the making, and the segments between them that it must have as edges.

    It is built from the pieces of each loop, by label. At first each piece is one segment.

    Attributes
    ----------
    node : (N,) complex array
        The corners come first.
    pieces : list of Piece
        They meet only at corners. What two loops share is there once.
    ends : (P, 2) array
        The two corners of each piece.
    loops : dict
        The numbers of the pieces in each loop.
    stations : list of (piece, arc length, node)
        The nodes along the pieces.
    segment, span, owner : (S, 2), (S, 2) and (S,) arrays
        The two nodes of each segment, their arc lengths, and the number of its piece.
    """

    def __init__(self, loops: dict[str, list[Piece]]) -> None:
        outline = np.hstack([piece.z for piece in loops["outline"]])
        self.node, self.width = outline[:1], abs(outline - outline[0]).max()
        if self.width and not 1e-50 < self.width < 1e50:  # cubes of lengths must stay within floating-point range
            raise MeshError(f"The outline from {place(outline[0])} is {self.width:.3g} wide. Choose other units.")
        self.tolerance = RESOLUTION * self.width
        for label, pieces in loops.items():
            for before, after in pairwise([pieces[-1], *pieces]):
                if abs(after.z - outline[0]).max() > 2 * self.width:
                    raise MeshError(f"{label} reaches far outside the outline, from {place(after.z[0])}.")
                if self._corner(after.z[0]) != self._corner(before.z[-1]):
                    raise MeshError(
                        f"The curves of {label} do not meet: {before.name!r} ends at {place(before.z[-1])}, but "
                        f"{after.name!r} starts at {place(after.z[0])}. Each must start where the one before it ends."
                    )

        self.pieces: list[Piece] = []
        self.stations: list[Any] = []
        self._between: dict[Any, list[int]] = {}
        self.loops = {}
        for label, pieces in loops.items():
            self.loops[label] = [self._number(part) for one in pieces for part in one.cut(self.node, self.tolerance)]
            if not self.loops[label]:
                raise MeshError(f"{label} encloses nothing, or less than a millionth of the outline's width.")
        self.corner_count = len(self.node)
        self.link()
        self.ends = self.segment

    def _corner(self, z: complex) -> int:
        """The number of the corner at z, which is a new one unless an earlier corner is there."""
        if abs(self.node - z).min() > self.tolerance:
            self.node = np.append(self.node, z)
        return abs(self.node - z).argmin()

    def _number(self, piece: Piece) -> int:
        """The number of a piece, which is a new one unless an earlier piece takes the same way."""
        ends = self._corner(piece.z[0]), self._corner(piece.z[-1])
        rivals = self._between.setdefault(frozenset(ends), [])
        for k in rivals:
            if abs(piece.probes[:, None] - self.pieces[k].probes).min(axis=1).max() < 10 * self.tolerance:
                return k
        k = len(self.pieces)
        rivals.append(k)
        self.pieces.append(piece)
        self.stations += [(k, 0, ends[0]), (k, piece.length, ends[1])]
        return k

    def add_nodes(self, k: int, s: Floats) -> None:
        """Put nodes on piece k at the arc lengths s. Call `link` afterwards."""
        if len(self.stations) + len(s) > MAX_NODES:
            raise MeshError(
                f"Near {place(self.pieces[k].probes[1])}, size is too small, a gap is too narrow, or curves cross or "
                f"overlap: the borders alone would pass the limit of {MAX_NODES:,} nodes. Is size in the right units?"
            )
        self.stations += [(k, length, number) for number, length in enumerate(s, len(self.node))]
        self.node = np.append(self.node, self.pieces[k].at(s))

    def link(self) -> None:
        """Make a segment from each station to the next on its piece."""
        owner, s, number = map(np.array, zip(*sorted(self.stations), strict=True))
        first = np.flatnonzero(np.diff(owner) == 0)
        pair = np.c_[first, first + 1]
        self.segment, self.span, self.owner = number[pair], s[pair], owner[first]

    def split(self, chosen: Mask) -> None:
        """Split the chosen segments in two, each at a new node on the true curve."""
        segment, (start, stop), owner = self.segment[chosen], self.span[chosen].T, self.owner[chosen]
        length = stop - start
        if length.min() < self.tolerance:
            raise self._collision(segment[length.argmin(), 0])

        # Next to a corner, split at a power of two from it. The two sides of a sharp corner then get their nodes
        # at the same distances, and stop encroaching on each other. These are Ruppert's concentric shells.
        shell = self.width * 2 ** np.floor(np.log2(0.66 * length / self.width))
        at_start, at_stop = (segment < self.corner_count).T
        s = np.select([at_start == at_stop, at_start], [start + length / 2, start + shell], stop - shell)
        for k in np.unique(owner):
            self.add_nodes(k, s[owner == k])
        self.link()

    def intruders(self, z: Points, reach: float) -> Any:
        """For each segment, a list of the points z that lie within `reach` times its diametral circle."""
        a, b = self.node[self.segment.T]
        return tree_of(z).query_ball_point(xy(a + b) / 2, reach * abs(b - a) / 2)

    def segments_of(self, *labels: str) -> Ints:
        """The segments (n, 2) of these loops."""
        return self.segment[np.isin(self.owner, np.hstack([self.loops[label] for label in labels]))]

    def check_apart(self, *labels: str) -> None:
        """Refuse these loops unless, taken together, they have two segments at each of their nodes."""
        nodes, visits = np.unique(self.segments_of(*labels), return_counts=True)
        if (visits != 2).any():
            raise self._collision(nodes[visits != 2][0])

    def _collision(self, node: int) -> MeshError:
        near = abs(self.node - self.node[node]) < 5 * self.tolerance
        first, *others = [label for label in self.loops if near[self.segments_of(label)].any()]
        return MeshError(
            f"{first} crosses or touches {' and '.join(others) or 'itself'} near {place(self.node[node])}, or leaves "
            "a gap there that is too narrow to mesh. Draw a notch as part of the outline, and holes that touch as "
            "one. A region may meet another loop, but only at a corner of one of the two."
        )

    def encloses(self, label: str, z: Points) -> Mask:
        """Which points a loop encloses: those from which a ray to the right crosses it an odd number of times."""
        a, b = self.node[self.segments_of(label).T, None] - z
        passes = (a.imag > 0) != (b.imag > 0)
        on_the_right = ((b / a).imag > 0) == (b.imag > 0)
        return (passes & on_the_right).sum(axis=0) % 2 == 1
