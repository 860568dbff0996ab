"""Broken meshes warn, with the right diagnosis, and sound ones do not. Any warning that is not awaited fails a test."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from examples import Q_ELEM, Q_NODE, box, each_dimension, joined, moved, turned, unstructured
from scipy.optimize import linprog
from scipy.spatial import Delaunay

import fem_helpers as fem
from fem_helpers.mesh import contacts
from fem_helpers.mesh.topology import side_vertices

SHARED = Path(__file__).parents[3] / "shared"
PLACES = {
    "as it is": lambda x: x,
    "turned": turned,
    "tiny": lambda x: 1e-9 * turned(x),
    "on a map": lambda x: turned(x) + 5e6,
    "slender": lambda x: turned(x * [1e-3, 1, 1][: x.shape[1]]),
    "long": lambda x: turned(x * [1e3, 1, 1][: x.shape[1]]),
}
each_place = pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)


def warning_of(node, elem):
    with pytest.warns(fem.MeshWarning) as record:
        fem.Mesh(node, elem)
    (warning,) = record
    assert warning.filename == __file__
    return str(warning.message)


def is_silent(node, elem):
    with warnings.catch_warnings(record=True) as record:
        warnings.simplefilter("always")
        fem.Mesh(node, elem)
    return not record


def compact(node, elem):
    used, new = np.unique(elem, return_inverse=True)
    return node[used], new.reshape(elem.shape)


@each_dimension
@each_place
@pytest.mark.parametrize(
    ("n", "shift", "scale", "message"),
    [
        (2, [1, 0, 0], 1, "join such duplicate nodes with merge_nodes"),
        (3, [1, 0, 0], 1, "do not match"),
        (4, [1, 0, 0], 1, "do not match"),
        (1, [1, 0.93, 0.93], 1, "do not match"),  # the midpoint of no side touches
        (1, [1, 0.3, 0.1], 0.01, "do not match"),
        (2, [0.5, 0, 0], 1, "Elements overlap"),  # node on node
        (2, [0, 0, 0], 1, "Elements overlap"),
        (3, [0.9, 0.9, 0.9], 1, "Elements overlap"),
        (1, [0.4, 0.45, 0.42], 0.02, "Elements overlap"),  # buried
    ],
)
def test_a_second_box_that_touches_or_overlaps(d, place, n, shift, scale, message):
    node, elem = joined(moved(box(d, 2)), moved(box(d, n), shift[:d], scale))
    assert message in warning_of(place(node), elem)


@each_dimension
def test_a_part_buried_far_from_the_boundary(d):
    assert "overlap" in warning_of(*joined(moved(box(d, 8)), moved(box(d, 2), 0.4, 0.2)))


def test_a_stray_triangle_that_hangs_on_one_boundary_node():
    square = fem.square_mesh(8)
    assert "overlap" in warning_of(square.node, [*square.elem, [4, 39, 51]])


@each_dimension
def test_bars_that_cross_with_no_node_or_midpoint_inside_each_other(d):
    one, other = (
        moved(box(d, 1), [-1, 0, 0][:d], [9, 0.1, 1][:d]),
        moved(box(d, 1), [0, -1, 0.2][:d], [0.1, 9, 0.5][:d]),
    )
    assert "overlap" in warning_of(*joined(one, other))


@each_dimension
def test_two_random_simplices_warn_exactly_if_a_linear_program_finds_a_common_point(d):
    rng = np.random.default_rng(d)
    for _ in range(80):
        node = rng.random((2 * d + 2, d))
        balance = np.vstack([node.T * np.repeat([1, -1], d + 1), np.repeat(np.eye(2), d + 1, axis=1)])
        elem = np.arange(len(node)).reshape(2, -1)
        deep, barely = (
            linprog(np.zeros(len(node)), A_eq=balance, b_eq=[0] * d + [1, 1], bounds=(least, 1)).success
            for least in (0.01, 0)
        )
        if deep == barely:
            assert is_silent(node, elem) != deep


@each_place
def test_a_hanging_node_is_named(place):
    node = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [2, 0], [2, 1], [1, 0.5]])
    message = warning_of(place(node), [[0, 1, 2], [0, 2, 3], [1, 4, 6], [4, 5, 6], [5, 2, 6]])
    assert message.startswith("node[6]")
    assert "hanging node" in message


@each_dimension
@each_place
@pytest.mark.parametrize("cut", ["edge", "side"])
def test_one_inner_element_cut_alone_leaves_a_hanging_node(d, place, cut):
    mesh = box(d, 3)
    t, N, k = len(mesh.elem) // 2, len(mesh.node), 2 if cut == "edge" else d
    node = np.vstack([mesh.node, mesh.node[mesh.elem[t, :k]].mean(axis=0)])
    children = np.where(np.eye(k, d + 1, dtype=bool), N, mesh.elem[t])
    message = warning_of(place(node), np.vstack([np.delete(mesh.elem, t, axis=0), children]))
    assert message.startswith(f"node[{N}]")


@each_place
def test_a_fold(place):
    node = np.array([*Q_NODE[:4], [1.25, 0.5]])
    assert "folded" in warning_of(place(node), Q_ELEM)


@each_dimension
def test_a_fold_far_from_the_boundary_whatever_the_orientation(d):
    mesh = box(d, 6)
    node = mesh.node.copy()
    node[len(node) // 2, 0] += 0.2
    assert "folded" in warning_of(node, np.random.default_rng(0).permuted(mesh.elem, axis=1))


def test_a_strip_that_winds_over_its_own_beginning():
    strip = fem.square_mesh(12)
    r, angle = 1 + strip.node[:, 0], 7 * strip.node[:, 1]
    assert "Elements overlap" in warning_of(np.column_stack([r * np.cos(angle), r * np.sin(angle)]), strip.elem)


def test_dropping_the_flat_tetrahedra_of_a_grid_warns():
    node = fem.cube_mesh(4).node
    elem = Delaunay(node).simplices
    with pytest.raises(fem.MeshError, match=r"degenerate.*leaves a slit"):
        fem.Mesh(node, elem)
    x = node[elem]
    assert "another diagonal" in warning_of(node, elem[np.abs(np.linalg.det(x[:, 1:] - x[:, :1])) > 1e-12])


@each_dimension
@each_place
def test_sound_meshes_are_silent(d, place):
    mesh, rng = box(d, 5), np.random.default_rng(0)
    sound = [
        unstructured(d),
        compact(mesh.node, mesh.elem[rng.random(len(mesh.elem)) < 0.6]),  # holes, and parts that meet in a node
        joined(moved(mesh), moved(box(d, 3), [1.0001, 0, 0][:d])),
        joined(moved(mesh), moved(mesh, 1)),  # corner to corner
        (mesh.node**4, mesh.elem),
    ]
    for node, elem in sound:
        assert is_silent(place(node), elem)


@each_dimension
def test_a_gap_is_judged_by_the_elements_beside_it(d):
    assert is_silent(*joined(moved(box(d, 4)), moved(box(d, 4), [1 + 1e-6, 0, 0][:d])))
    assert not is_silent(*joined(moved(box(d, 4)), moved(box(d, 4), [1 + 1e-9, 0, 0][:d])))
    small = joined(moved(box(d, 2), 0, 1e-8), moved(box(d, 2), [1.1e-8, 0, 0][:d], 1e-8))
    assert is_silent(*joined(small, moved(box(d, 1), 1)))


def test_a_narrow_notch_and_an_island_in_a_lake_are_silent():
    angle = np.linspace(0, 2 * np.pi - 1e-3, 9)
    rim = np.column_stack([np.cos(angle), np.sin(angle)])
    assert is_silent(np.vstack([[0, 0], rim]), [[0, k, k + 1] for k in range(1, 9)])
    disk = fem.disk_mesh(3)
    assert is_silent(*compact(disk.node, np.delete(disk.elem, range(6, 24), axis=0)))


def test_grading_over_twelve_orders_of_magnitude_is_silent():
    mesh = fem.lshape_mesh()
    for _ in range(80):
        mesh = fem.bisect(mesh, (mesh.elem == 7).any(axis=1))
    assert is_silent(turned(mesh.node), mesh.elem)


@each_dimension
@pytest.mark.parametrize("place", ["as it is", "turned", "tiny"])
def test_of_a_box_with_a_notch_only_the_walls_of_the_notch_need_a_search(d, place):
    whole = box(d, 4)
    node, elem = compact(whole.node, whole.elem[whole.node[whole.elem, :2].mean(axis=1).min(axis=1) < 0.5])
    mesh = fem.Mesh(PLACES[place](node), elem)
    left = contacts._without_outer_walls(mesh.node, mesh.elem, mesh._boundary.sides)
    assert (node[side_vertices(mesh.elem, left), :2].min(axis=2) == 0.5).all()
    assert len(left) == (4 if d == 2 else 2 * 2 * 4 * 2)  # two walls; in 3-D each has 2 x 4 squares of two triangles


@each_dimension
@each_place
def test_skipping_the_outer_walls_hides_no_contact(d, place, monkeypatch):
    rng = np.random.default_rng(d)
    for _ in range(6):  # on a grid, so that many walls are flush
        shift = [1, *rng.integers(0, 3, d - 1) / 4]
        node, elem = joined(moved(box(d, 2)), moved(box(d, rng.integers(1, 4)), shift, 0.5))
        mesh, _ = fem.Mesh._unexamined(place(node), elem)
        found = contacts.touching(mesh.node, mesh.elem, mesh._boundary.sides)
        with monkeypatch.context() as patch:
            patch.setattr(contacts, "PLANES", 0)
            assert np.array_equal(found, contacts.touching(mesh.node, mesh.elem, mesh._boundary.sides))
        assert len(found[0]) > 0


@each_dimension
@pytest.mark.parametrize("second", [[0, 1, 2, 3], [1, 0, 2, 3]], ids=["alike", "mirrored"])
def test_a_lone_element_given_twice_is_a_repeat_and_no_fold(d, second):
    with pytest.raises(fem.MeshError, match="repeated element"):
        fem.Mesh(np.eye(d + 1, d), [range(d + 1), second[: d + 1]])


@pytest.mark.skipif(not SHARED.exists(), reason="needs the shared meshes")
@pytest.mark.parametrize(("name", "message"), [("two_squares_not_glued", "not glued"), ("disk_on_square", "overlap")])
def test_a_file_warns_at_the_line_that_reads_it(name, message):
    with pytest.warns(fem.MeshWarning, match=message) as record:
        fem.read_mesh(SHARED / "cases" / f"{name}.msh")
    assert [warning.filename for warning in record] == [__file__]
