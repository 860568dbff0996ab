"""Add nodes to a Delaunay triangulation, and make anew only what they disturb: the Bowyer-Watson algorithm."""

import numpy as np
from scipy.spatial import Delaunay

from ..inputs import Ints, Mask
from ..mesh.topology import all_sides, mask_of, row_keys
from .curves import Points, tree_of, xy

QHULL = "Qbb Q12 Q5 Q7"  # the last two skip a final check and work depth first, which saves about a third


def with_new_nodes(z: Points, elem: Ints) -> Ints:
    """The Delaunay triangles of all the points z, given those of some. The others must lie inside these triangles.

    The triangles whose circumcircles hold a new node must go, and leave a cavity. Those that fill it all have a new
    node as a vertex, and can be found from the nodes of the cavity alone.
    """
    new = ~mask_of(elem, len(z))
    to_centre = to_circumcentre(z[elem])
    to_nearest = tree_of(z[new]).query(xy(z[elem[:, 0]] + to_centre))[0]
    gone = to_nearest < abs(to_centre)
    local = _delaunay(z, new | mask_of(elem[gone], len(z)))
    filling = local[new[local].any(axis=1)]

    # The filling fits the cavity exactly if each side occurs an even number of times in the two together.
    sides = row_keys(all_sides(np.vstack([elem[gone], filling])))
    if (np.unique(sides, return_counts=True)[1] % 2).any():  # Qhull has decided a near tie the other way
        return _delaunay(z, np.ones_like(new))
    return np.vstack([elem[~gone], filling])


def to_circumcentre(corners: Points) -> Points:
    """For triangles (NT, 3), the step from the first corner to the centre of the circle through all three."""
    u, v = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return u * v * (u - v).conj() / (2j * (u.conj() * v).imag)


def _delaunay(z: Points, chosen: Mask) -> Ints:
    nodes = np.flatnonzero(chosen)
    return nodes[Delaunay(xy(z[nodes] - z[nodes[0]]), qhull_options=QHULL).simplices]
