"""Delaunay refinement: Ruppert's algorithm, run in rounds on SciPy's Delaunay triangulation."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from ..inputs import Data, Floats, Ints, Mask, MeshError, MeshWarning, sample
from ..mesh import Mesh
from ..mesh.topology import all_sides, among, connected_pieces, mask_of, side_vertices, sort_rows
from .borders import Borders
from .cavity import to_circumcentre, with_new_nodes
from .curves import Function, Loop, Points, pieces_of, place, tree_of, xy

SKINNY = 0.4695  # the sine of 28 degrees. A triangle with a smaller angle is split
TOLERABLE = 0.3421  # the sine of 20 degrees, which is enough in a sharp corner
MAX_RADIUS = 0.74  # of a circumcircle, in sizes. The edges then come out one size long on average
MAX_TRIANGLES = 1_000_000
MAX_ROUNDS = 200
FRAME = 6 * np.exp(2j * np.arange(3))  # a triangle round everything, which keeps the borders off the convex hull

# A symmetric shape is full of ties, such as four nodes on one circle. A slight shear decides them, so that
# round-off does not: the mesh is then the same in any units and at any offset.
SHEAR = np.array([1 + 1.3e-4j, 1.00007j])


def triangulate(
    outline: Loop,
    size: Data,
    holes: Iterable[Loop] | Mapping[str, Loop] = (),
    regions: Mapping[str, Loop] | None = None,
) -> Mesh:
    """A mesh of a plane shape, with no angle under 28 degrees except in an acute corner.

    A *curve* is a list of corners, or a function from t (n,) in [0, 1] to points (n, 2), such as an `arc`.
    A *loop* is one curve, or a dict of named curves that follow on from each other. It may run either way, and is
    closed for you. The names of curves and of holes become `mesh.groups`. All the boundary is Dirichlet.

    Parameters
    ----------
    outline : loop
    size : float or function
        The length that edges should have, or a function from points (n, 2) to such lengths (n,).
        Edges are shorter where a tight bend or a narrow place needs it.
    holes : list or dict of loops
    regions : dict of loops
        They become `mesh.regions`, and edges follow them. They may run along other loops, but not cross them.

    Raises
    ------
    MeshError
        If the loops describe no shape, or the mesh would have more than about a million triangles.

    Examples
    --------
    >>> from fem_helpers import arc, measures
    >>> mesh = triangulate([(0, 0), (2, 0), (2, 1), (0, 1)], 0.1, holes={"pipe": arc((0.5, 0.5), 0.2)})
    >>> print(len(mesh.groups["pipe"]), f"{measures(mesh.node, mesh.elem).sum():.2f}")
    16 1.88
    """
    if not isinstance(holes, Iterable) or not isinstance(regions, Mapping | None):
        raise MeshError("holes must be a list or a dict of loops, and regions a dict of loops, even for a single one.")
    by_key = holes.items() if isinstance(holes, Mapping) else enumerate(holes)
    boundary = {"outline": outline} | {f"holes[{key!r}]": loop for key, loop in by_key}
    regions = regions or {}
    inner = {f"regions[{name!r}]": loop for name, loop in regions.items()}

    borders = Borders({label: pieces_of(loop, label) for label, loop in (boundary | inner).items()})
    borders.check_apart(*boundary)
    for label in inner:
        borders.check_apart(label)

    def wanted(z: Points) -> Floats:
        values = sample(size, xy(z), "size")
        if values.min() < borders.tolerance:
            raise MeshError(
                f"size is {values.min():.3g} at {place(z[values.argmin()])}. It must be positive, and at least "
                f"{borders.tolerance:.3g}, a millionth of the outline's width."
            )
        return values

    for k, piece in enumerate(borders.pieces):
        borders.add_nodes(k, piece.divide(wanted))
    borders.link()
    elem, within = _refine(borders, wanted, len(boundary))
    used = np.flatnonzero(mask_of(elem, len(borders.node)))

    named = defaultdict(list)
    for label in boundary:
        for k in borders.loops[label]:
            named[borders.pieces[k].name].append(k)
    for name in holes if isinstance(holes, Mapping) else []:
        named[name] += borders.loops[f"holes[{name!r}]"]
    groups = {
        name: used.searchsorted(borders.segment[np.isin(borders.owner, named[name])])
        for name in named
        if name is not None
    }
    parts = dict(zip(regions, within, strict=True))
    with warnings.catch_warnings(action="ignore", category=MeshWarning):  # a hairline notch would pass for a slit
        return Mesh(xy(borders.node[used]), used.searchsorted(np.sort(elem)), groups=groups, regions=parts)


def _refine(borders: Borders, size: Function, boundary_loops: int) -> tuple[Ints, Mask]:
    """Add nodes until all triangles are good. Returns them (NT, 3), and which lie in each region (R, NT)."""
    whole = len(borders.node) + np.array([[0, 1, 2]])  # the triangles that fill the frame: one, to begin with
    borders.node = np.append(borders.node, borders.node[0] + borders.width * FRAME)
    for _ in range(MAX_ROUNDS):
        whole, patch = _conforming_delaunay(borders, whole)
        inside, within = _classify(borders, whole, patch, boundary_loops)
        order = sort_rows(whole)[0]  # Qhull's own order depends on round-off
        kept = order[inside[patch[order]]]
        elem = whole.take(kept, axis=0)

        z = borders.node[elem]
        length = abs(z[:, [1, 2, 0]] - z[:, [2, 0, 1]])  # side i lies opposite vertex i
        to_centre = to_circumcentre(z)
        radius, wanted = abs(to_centre), size(z.mean(axis=1))
        area = length.prod(axis=1) / (4 * radius)

        count = 2.3 * area * np.maximum(wanted, size(z[:, 0])) ** -2  # 2.3 triangles fill a size²
        if count.sum() > MAX_TRIANGLES:
            raise MeshError(
                f"size is too small near {place(z[count.argmax()].mean())}: the mesh would pass the limit of "
                f"{MAX_TRIANGLES:,} triangles. Ask for a coarser one, and use refine on that."
            )

        sine = length.min(axis=1) / (2 * radius)  # of the smallest angle
        bad = sine < SKINNY
        shortest = side_vertices(elem, np.flatnonzero(bad) * 3 + length[bad].argmin(axis=1))
        bad[bad] = sine[bad] < _least_sine(borders, shortest, wanted[bad])
        excess = radius / (MAX_RADIUS * wanted)
        if not bad.any() and excess.max() < 1.15 and np.mean(excess > 1) < 0.004:  # too little for another round
            return elem, within[:, patch[kept]]
        bad |= excess > 1
        room = np.clip(wanted, radius / 2, radius)  # a circle far larger than the size has room for several nodes
        _insert(borders, z[bad, 0] + to_centre[bad], room[bad])
    raise MeshError(f"No good triangles were found near {place(z[bad][0, 0])}. Blunt the corner, or widen the gap.")


def _conforming_delaunay(borders: Borders, elem: Ints) -> tuple[Ints, Ints]:
    """Split segments until all are Delaunay edges. Returns the triangles, and the patch between borders of each."""
    while True:
        unfit = borders.intruders(borders.node, 0.998).astype(bool)
        if not unfit.any():
            elem = with_new_nodes(xy(borders.node - borders.node[0]) / borders.width @ SHEAR, elem)
            sides = all_sides(elem)
            on_border = mask_of(borders.segment, len(borders.node))[sides[:, 0]]  # only these can be
            on_border[on_border] = among(sides[on_border], borders.segment)
            unfit = ~among(borders.segment, sides[on_border])
            if not unfit.any():
                break
        borders.split(unfit)

    order, alike = sort_rows(sides)
    k = np.flatnonzero(alike & ~on_border[order[1:]])  # the sides that two triangles of one patch share
    return elem, connected_pieces(order[k] // 3, order[k + 1] // 3, len(elem))


def _classify(borders: Borders, elem: Ints, patch: Ints, boundary_loops: int) -> tuple[Mask, Mask]:
    """Which patches belong to the shape (P,), and which to each region (R, P)."""
    probe = borders.node[elem[np.unique(patch, return_index=True)[1]]].mean(axis=1)
    enclosed = np.array([borders.encloses(label, probe) for label in borders.loops])
    in_holes = enclosed[1:boundary_loops].sum(axis=0)
    for k, (label, own) in enumerate(zip(borders.loops, enclosed, strict=True)):
        outside = own & ~enclosed[0]
        if outside.any():
            raise MeshError(f"{label} lies outside the outline, at {place(probe[outside][0])}.")
        is_hole = 0 < k < boundary_loops  # which then counts itself
        if in_holes[own].min() > is_hole:
            raise MeshError(f"{label} lies in a hole, at {place(probe[own][0])}.")
    return enclosed[0] & (in_holes == 0), enclosed[boundary_loops:]


def _least_sine(borders: Borders, shortest: Ints, size: Floats) -> Floats:
    """What to ask of the triangles with these shortest edges (n, 2): less, if one lies straight across a sharp corner.

    Splitting those would only make more of their kind, for ever. The rule is after Miller, Pav and Walkington.
    """
    ends = np.full((len(borders.node), 2), -1)  # for a node on a piece, the corners at the ends of that piece
    ends[borders.segment] = borders.ends[borders.owner, None]
    a, b = borders.node[shortest.T]
    corner = tree_of(borders.node[: borders.corner_count]).query(xy(a))[1]
    across = (corner == ends[shortest].T).any(axis=0).all(axis=0) & ~among(shortest, borders.segment)
    tip, gap = borders.node[corner], abs(b - a)
    reach = np.maximum(abs(a - tip), abs(b - tip))
    forced = across & (gap < reach) & (reach < 1.1 * size)  # gap / reach is at least the sine of the corner's angle
    return np.where(forced, np.minimum(TOLERABLE, 0.97 * gap / reach), SKINNY)


def _insert(borders: Borders, centre: Points, room: Floats) -> None:
    """Add circumcentres as nodes: each in turn, unless it lies in the room that an earlier one needs.

    Where one would encroach on a segment, split that segment instead.
    """
    tree, free, chosen = tree_of(centre), np.ones(len(centre), bool), []
    for k, point in enumerate(tree.data):
        if free[k]:
            chosen.append(k)
            free[tree.query_ball_point(point, 0.99 * room[k])] = False

    intruders = borders.intruders(centre[chosen], 1.002)
    refused = [k for found in intruders for k in found]
    borders.node = np.append(borders.node, np.delete(centre[chosen], refused))
    if refused:
        borders.split(intruders.astype(bool))
