import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

import fem_helpers as fem
from fem_helpers.solvers.dissection import _coordinates, _vertex_cover, nested_dissection


def entries_of_factors(A, order):
    options = {"SymmetricMode": True}
    return splu(A[order][:, order].tocsc(), "NATURAL", diag_pivot_thresh=0, relax=1, options=options).nnz


def shuffled(mesh):
    V = fem.Space(mesh)
    order = np.random.default_rng(0).permutation(V.size)
    return (V.stiffness_matrix() + V.mass_matrix())[order][:, order]


def test_a_grid_in_any_numbering_gets_georges_bound():
    """Nested dissection leaves at most 31/4 n² log2(n) entries in L, on a grid of n by n."""
    A = shuffled(fem.square_mesh(127))
    order, estimate = nested_dissection(A)
    entries = entries_of_factors(A, order)
    assert entries / 2 < 31 / 4 * 128**2 * 7
    assert 0.5 < estimate / entries < 2


def test_the_estimate_holds_in_three_dimensions():
    A = shuffled(fem.cube_mesh(18))
    order, estimate = nested_dissection(A)
    assert 0.5 < estimate / entries_of_factors(A, order) < 2


def test_the_first_cut_finds_a_narrow_neck_far_from_the_middle():
    """Two grids, one twice the other, hang together by a single edge. One of its ends must come last."""
    small, large = shuffled(fem.square_mesh(20)), shuffled(fem.square_mesh(30))
    A = sparse.block_diag([small, large], format="lil")
    ends = [np.diff(small.indptr).argmin(), small.shape[0] + np.diff(large.indptr).argmin()]  # a corner of each
    A[ends, ends[::-1]] = 1
    assert nested_dissection(sparse.csr_array(A))[0][-1] in ends


def test_quadratic_elements_in_the_plane_get_no_more_fill_than_by_minimum_degree():
    V = fem.Space(fem.square_mesh(80), 2)
    free = np.setdiff1d(np.arange(V.size), V.boundary_dofs())
    A = V.stiffness_matrix()[free][:, free]
    A.eliminate_zeros()
    theirs = splu(A.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, options={"SymmetricMode": True}).nnz
    assert entries_of_factors(A, nested_dissection(A)[0]) <= theirs


def test_distances_on_a_path_count_its_steps_twice():
    path = sparse.csr_array(np.eye(6, k=1) + np.eye(6) + np.eye(6, k=-1), dtype=bool)
    from_one_end, from_the_other = _coordinates(path, np.zeros(6, int))[:2]
    assert np.diff(from_the_other).tolist() == [2, 2, 2, 2, 1]  # the last vertex has no neighbour further on
    assert from_the_other[0] % 2 == 1
    assert from_one_end.tolist() == from_the_other[::-1].tolist()


def test_the_width_of_the_indices_makes_no_difference():
    A = shuffled(fem.square_mesh(20))
    wide = sparse.csr_array((A.data, A.indices.astype(np.int64), A.indptr.astype(np.int64)))
    assert np.array_equal(nested_dissection(wide)[0], nested_dissection(A)[0])


def test_separate_pieces_cost_what_each_costs_alone():
    A = shuffled(fem.square_mesh(30))
    many = sparse.block_diag([A] * 9, format="csr")
    assert entries_of_factors(many, nested_dissection(many)[0]) < 10 * entries_of_factors(A, nested_dissection(A)[0])


def test_a_dense_row_goes_last_and_changes_nothing_else():
    A = shuffled(fem.square_mesh(20))
    ones = np.ones((1, A.shape[0]))
    bordered = sparse.block_array([[[[1]], ones], [ones.T, A]], format="csr")
    assert nested_dissection(bordered)[0].tolist() == [*(nested_dissection(A)[0] + 1), 0]


@pytest.mark.parametrize(
    "A",
    [
        np.eye(1),
        np.eye(200),
        np.ones((200, 200)),
        np.eye(200, k=1),
        np.zeros((50, 50)),
        np.pad(np.eye(200, k=1), 5),
        np.eye(90, k=1) + np.eye(90, k=-89),
        np.add.outer(np.arange(80) == 0, np.zeros(80)),
        np.kron(np.eye(3), np.ones((70, 70))),
    ],
)
def test_odd_graphs_get_an_order(A):
    assert sorted(nested_dissection(sparse.csr_array(A))[0]) == list(range(len(A)))


@pytest.mark.parametrize("seed", range(20))
def test_the_cover_is_the_smallest_of_all_subsets_that_cover(seed):
    edges = np.random.default_rng(seed).random((5, 6)) < 0.3
    graph = sparse.csr_array(np.block([[np.zeros((5, 5), bool), edges], [edges.T, np.zeros((6, 6), bool)]]))
    left = np.arange(11) < 5
    i, j = graph.nonzero()
    subsets = (np.arange(2**11)[:, None] >> np.arange(11) & 1).astype(bool)
    cover = _vertex_cover(graph, left, ~left)
    assert (cover[i] | cover[j]).all()
    assert cover.sum() == subsets[(subsets[:, i] | subsets[:, j]).all(axis=1)].sum(axis=1).min()
