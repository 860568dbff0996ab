from itertools import combinations

import numpy as np
import pytest
from examples import as_set, each_dimension, unstructured

import fem_helpers as fem
from fem_helpers.mesh.topology import row_keys, stable_order


@each_dimension
def test_edges_are_the_distinct_pairs_of_vertices(d):
    _, elem = unstructured(d)
    edge, elem_to_edge = fem.edges(elem)
    pairs = sorted({pair for row in elem.tolist() for pair in combinations(sorted(row), 2)})
    assert list(map(tuple, edge.tolist())) == pairs
    local = [(1, 2), (2, 0), (0, 1)] if d == 2 else list(combinations(range(4), 2))
    assert (edge[elem_to_edge] == np.sort(elem[:, local], axis=2)).all()


def test_keys_do_not_overflow_with_large_indices():
    rows = 2**30 * np.random.default_rng(0).integers(0, 6, (500, 4)) + [0, 0, 0, 1]
    assert len(set(row_keys(rows))) == len({tuple(sorted(row)) for row in rows.tolist()})


@pytest.mark.parametrize("n", [0, 1, 255, 256, 257])
@pytest.mark.parametrize("bits", [3, 54, 55, 56, 63])
def test_keys_of_any_length_are_ordered_as_numpy_orders_them(n, bits):
    rng = np.random.default_rng(0)
    keys = rng.choice([2**bits - 1, 2 ** (bits - 1), 0, *rng.integers(0, 2**bits - 1, 40).tolist()], n)
    assert np.array_equal(stable_order(keys), np.argsort(keys, kind="stable"))


@each_dimension
def test_a_side_is_on_the_boundary_when_one_element_has_it(d):
    node, elem = unstructured(d, seed=1)
    sides = [frozenset(side) for row in elem.tolist() for side in combinations(row, d)]
    assert as_set(fem.boundary_sides(fem.Mesh(node, elem))) == {side for side in sides if sides.count(side) == 1}
