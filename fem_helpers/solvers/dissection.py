"""Nested dissection: an order of the unknowns in which the LU factors stay sparse. Lesson 29 draws it.

The unknowns are the vertices of a graph, with an edge for each entry of the matrix. A separator is a set of vertices
whose removal cuts the graph in two. If it is numbered last, then eliminating one half puts no fill into the other.
Each half is cut in the same way, and here all the parts of one generation are cut at once.

A part is known by the place in the final order at which it starts. So sorting the unknowns by part gives that order.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_bipartite_matching

from ..inputs import Ints, Mask

SMALLEST = 32  # unknowns; a part of this size is not cut again
FILL_RATIO = 8  # the factors have about this many entries for each one in the dense blocks of the separators


def nested_dissection(A: csr_array) -> tuple[Ints, int]:
    """The unknowns in a good order for elimination, and an estimate of the number of entries in the factors."""
    pattern = csr_array((np.ones(A.nnz, bool), A.indices.astype(np.int32), A.indptr.astype(np.int32)), shape=A.shape)
    graph = csr_array(pattern + pattern.T)
    degree = np.diff(graph.indptr)

    # A dense row, such as that of a mean, would make all the unknowns close neighbours. It goes last.
    dense = degree > 10 * np.sqrt(A.shape[0])
    if dense.any():
        graph = graph[~dense][:, ~dense]
    part, fill = np.full(len(dense), len(dense)), 0
    if not dense.all():
        part[~dense], fill = _dissect(graph)

    # Within a part, those with few neighbours go first, since they cause little fill. But a zero on the diagonal makes
    # a good pivot only after its neighbours have been eliminated.
    return np.lexsort((degree, A.diagonal() == 0, part)), fill


def _dissect(graph: csr_array) -> tuple[Ints, int]:
    """The part of each vertex when no more can be cut, and the estimate of fill."""
    n = graph.shape[0]
    component = connected_components(graph, connection="strong")[1]
    sizes = np.bincount(component)
    part = (np.cumsum(sizes) - sizes)[component]
    coordinates = _coordinates(graph, part)

    def in_part(chosen: Mask) -> Ints:
        """For each vertex, how many of the chosen ones its part holds."""
        return np.bincount(part[chosen], minlength=n)[part]

    active, fill = sizes[component] > SMALLEST, 0
    while active.any():
        height = _above_best_cut(part, coordinates)
        active &= in_part(height > 0) > 0
        next_step = (height > 0) & (height <= 2)  # no edge from the cut reaches further
        separator = _vertex_cover(graph, active & (height == 0), active & next_step)
        fill += int(in_part(separator)[separator].sum())

        # Each part makes room for its left half, then its right half, then its separator.
        active &= ~separator
        left, right = active & (height <= 0), active & (height > 0)
        part += in_part(left) * (right | separator) + in_part(right) * separator
        active &= in_part(active) > SMALLEST
    return part, FILL_RATIO * fill


def _coordinates(graph: csr_array, component: Ints) -> Ints:
    """A matrix has no geometry. Distances (k, n) from a few landmarks, far apart, stand in for x, y and z.

    A step along an edge counts 2, and a vertex gets 1 more if it has a neighbour that lies a step further on. So the
    vertices at any odd distance separate the nearer ones from the further ones.
    """
    n, starts = len(component), np.unique(component)

    # One more vertex, the root, has an edge to a landmark in each component. One search from it then serves them all.
    indices = np.concatenate([graph.indices, starts], dtype=np.int32)
    pointers = np.concatenate([graph.indptr, [len(indices)]], dtype=np.int32)
    rooted = csr_array((np.ones(len(indices)), indices, pointers), shape=(n + 1, n + 1))

    def from_farthest(distance: Ints) -> Ints:
        rooted.indices[graph.nnz :] = np.lexsort((-distance, component))[starts]
        steps = _depths(breadth_first_order(rooted, n)[1])
        furthest_neighbour = np.maximum.reduceat(steps[rooted.indices], pointers[:-1])
        return (steps + furthest_neighbour)[:n]

    count = np.clip(graph.nnz / n / 4, 5, 10)  # long rows make costly factors, which repay a wider choice of cuts
    coordinates = [from_farthest(from_farthest(np.zeros_like(component)))]
    while len(coordinates) < count:
        coordinates.append(from_farthest(np.min(coordinates, axis=0)))
    return np.array(coordinates)


def _depths(parent: Ints) -> Ints:
    """The steps from each vertex of a tree to its root, which comes last. The jumps double in each round."""
    root = len(parent) - 1
    parent[root] = root
    steps = np.sign(root - np.arange(root + 1, dtype=np.int32))
    while parent.min() < root:
        steps, parent = steps + steps[parent], parent[parent]
    return steps


def _above_best_cut(part: Ints, coordinates: Ints) -> Ints:
    """Cut each part at an odd value of one coordinate: where few vertices lie, and many on either side.

    Returns that coordinate of each vertex, less that value.
    """
    span, size = np.int64(coordinates.max()) + 1, np.bincount(part)
    best, axis, cut = np.zeros(len(size)), np.zeros_like(size), np.zeros_like(size)
    for k, x in enumerate(coordinates):
        pairs, width = np.unique(span * part + x, return_counts=True)  # sorted by part, and within a part by x
        owner, value = np.divmod(pairs, span)
        left = np.cumsum(width) - owner  # a part's name is the number of vertices in the parts before it
        merit = value % 2 * (left * (size[owner] - left) / np.sqrt(width))
        np.maximum.at(best, owner, merit)
        wins = merit == best[owner]
        axis[owner[wins]], cut[owner[wins]] = k, value[wins]
    return coordinates[axis[part], np.arange(len(part))] - cut[part]


def _vertex_cover(graph: csr_array, left: Mask, right: Mask) -> Mask:
    """The fewest vertices that touch every edge between left and right.

    By König's theorem, they are one end of each edge in a largest matching. Follow every path that starts at an
    unmatched vertex on the left, goes right by any edge, and returns by a matched one. Take the right end where a
    path arrives, and the left end elsewhere.
    """
    cut = graph[left][:, right]
    partner = maximum_bipartite_matching(cut, perm_type="column")  # of each left vertex, or -1
    matched = partner >= 0
    reached = ~matched
    while True:
        arrived = reached @ cut
        if reached[matched].sum() == arrived.sum():
            break
        reached[matched] = arrived[partner[matched]]
    cover = np.zeros_like(left)
    cover[left], cover[right] = ~reached, arrived
    return cover
