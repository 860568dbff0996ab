import numpy as np
import pytest

import fem_helpers as fem
from fem_helpers import MeshError, arc, triangulate

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def area(mesh, region=None):
    return fem.measures(mesh.node, mesh.elem if region is None else mesh.elem[mesh.regions[region]]).sum()


def lengths(mesh, sides):
    return np.linalg.norm(mesh.node[sides[:, 0]] - mesh.node[sides[:, 1]], axis=1)


def angles(corners):
    """The angles in degrees, from 0 to 180, at the corners (..., n, 2) of polygons."""
    z = corners @ [1, 1j]
    return np.abs(np.angle((np.roll(z, 1, axis=-1) - z) / (np.roll(z, -1, axis=-1) - z), deg=True))


def polygon_area(corners):
    z = (corners - corners[0]) @ [1, 1j]
    return abs((z.conj() * np.roll(z, -1)).imag.sum()) / 2


def perimeter(corners):
    return np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1).sum()


def star(rng, centre, smallest, largest, n):
    """A polygon of at least 6 corners round a centre. It holds the circle of half the radius `smallest`."""
    angle = 2 * np.pi * (np.arange(n) + rng.uniform(0, 0.98, n)) / n
    return centre + rng.uniform(smallest, largest, (n, 1)) * np.column_stack([np.cos(angle), np.sin(angle)])


def skinny_only_at(mesh, corners, reach):
    """Whether each triangle with an angle under 28 degrees has a vertex within reach of one of the corners."""
    x = mesh.node[mesh.elem]
    skinny = x[angles(x - x[:, :1]).min(axis=1) < 27.99]
    distance = np.linalg.norm(skinny[:, :, None] - np.reshape(corners, (-1, 2)), axis=3)
    return (distance.min(axis=(1, 2), initial=np.inf) <= reach).all()


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


def frame(rng):
    """Units and an offset: plain, micrometres, kilometres in millimetres, or a place on a map."""
    return [(1, 0), (1e-6, 0), (1e6, -3e6), (50, np.array([4e5, 5.6e6]))][rng.integers(4)]


@pytest.mark.parametrize("seed", seeds(8, 300))
def test_a_random_polygon_with_holes_is_filled_exactly_and_well(seed):
    rng = np.random.default_rng(seed)
    unit, offset = frame(rng)
    outline = star(rng, 0, 1, rng.choice([1.5, 4, 10]), rng.integers(6, 40))
    holes = [star(rng, [x, 0], 0.02, 0.24, rng.integers(6, 10)) for x in (-0.25, 0.25)]
    loops = [offset + unit * loop[:: rng.choice([1, -1])] for loop in (outline, *holes)]
    size = unit * rng.choice([0.2, 0.5, 30])
    mesh = triangulate(loops[0], size, loops[1:])

    assert area(mesh) == pytest.approx(polygon_area(loops[0]) - sum(map(polygon_area, loops[1:])), rel=1e-9, abs=0)
    assert lengths(mesh, fem.boundary_sides(mesh)).sum() == pytest.approx(sum(map(perimeter, loops)), rel=1e-9, abs=0)
    assert set(map(tuple, np.vstack(loops))) <= set(map(tuple, mesh.node))
    assert lengths(mesh, fem.edges(mesh.elem)[0]).max() < 1.71 * size  # the widest circumcircle allowed
    assert np.bincount(fem.edges(mesh.elem)[1].ravel(), angles(mesh.node[mesh.elem]).ravel()).max() < 180.1  # Delaunay
    fem.Mesh(mesh.node, mesh.elem)  # warns of any overlap or slit
    corners, corner_angles = np.vstack(loops), np.concatenate([angles(loop) for loop in loops])
    assert skinny_only_at(mesh, corners[corner_angles < 90], 1.1 * size)
    assert angles(mesh.node[mesh.elem]).min() > min(20, 0.97 * corner_angles.min())


@pytest.mark.parametrize("seed", seeds(4, 150))
def test_random_regions_run_along_the_outline_and_each_other(seed):
    rng = np.random.default_rng(seed)
    unit, offset = frame(rng)
    outline = offset + unit * star(rng, 0, 1, 3, rng.integers(6, 12))
    centre, after = offset + np.zeros(2), np.roll(outline, -1, axis=0)
    on_side = outline + rng.uniform(0.05, 0.95, (len(outline), 1)) * (after - outline)
    slices = {k: np.array([centre, on_side[k - 1], outline[k], on_side[k]]) for k in range(len(outline))}
    mesh = triangulate(outline, unit * rng.choice([0.3, 1]), regions=slices)

    for k, corners in slices.items():
        assert area(mesh, str(k)) == pytest.approx(polygon_area(corners), rel=1e-8, abs=0)
    assert sorted(np.concatenate(list(mesh.regions.values()))) == list(range(len(mesh.elem)))
    assert skinny_only_at(mesh, np.vstack([centre, outline, on_side]), 1.1 * unit)


@pytest.mark.parametrize("seed", seeds(4, 150))
def test_random_sectors_of_an_ellipse_share_its_curve(seed):
    rng = np.random.default_rng(seed)
    unit, offset = frame(rng)
    centre, radii = offset + np.zeros(2), unit * rng.uniform(0.4, 1, 2)
    cuts = rng.uniform(-360, 0) + np.cumsum(rng.uniform(3, 110, 4))
    sectors = {}
    for k in range(3):
        bow = arc(centre, radii, *cuts[k : k + 2][:: rng.choice([1, -1])])
        sectors[k] = {"spoke": [centre, bow([0])[0]], "bow": bow}
    mesh = triangulate(arc(centre, radii), 0.1 * unit, regions=sectors)

    on_boundary = (mesh.node[fem.boundary_sides(mesh)[:, 0]] - centre) / radii
    assert np.linalg.norm(on_boundary, axis=1) == pytest.approx(1, abs=1e-9)
    for k in range(3):
        assert area(mesh, str(k)) == pytest.approx(radii.prod() * np.radians(cuts[k + 1] - cuts[k]) / 2, 0.02, 0)


@pytest.mark.parametrize("seed", seeds(6, 150))
def test_a_random_scribble_is_refused_exactly_if_it_crosses_itself(seed):
    corners = np.random.default_rng(seed).random((4 + seed % 3, 2))
    a = corners @ [1, 1j]
    b = np.roll(a, -1)
    straddles = ((a[:, None] - a) / (b - a)).imag * ((b[:, None] - a) / (b - a)).imag < -1e-12
    if (straddles & straddles.T).any():
        with pytest.raises(MeshError, match="outline crosses or touches itself"):
            triangulate(corners, 0.1)
    else:
        assert area(triangulate(corners, 0.1)) == pytest.approx(polygon_area(corners))


@pytest.mark.parametrize("seed", seeds(6, 150))
def test_random_round_holes_are_refused_exactly_if_they_collide(seed):
    rng = np.random.default_rng(seed)
    unit, offset = frame(rng)
    (a, b), (r, s) = rng.uniform(-0.7, 0.7, (2, 2)), rng.uniform(0.01, 0.4, 2)
    if seed % 2:  # a near miss, or a slight overlap
        s = abs(np.linalg.norm(a - b) - r) + rng.choice([-1e-4, 1e-4])
    gap = min(np.linalg.norm(a - b) - r - s, 1 - np.linalg.norm(a) - r, 1 - np.linalg.norm(b) - s)
    outline, *holes = (arc(offset + unit * c, unit * radius) for c, radius in [(0 * a, 1), (a, r), (b, s)])
    if gap < 0:
        with pytest.raises(MeshError, match=r"crosses|lies|outside"):
            triangulate(outline, 0.3 * unit, holes)
    else:
        mesh = triangulate(outline, 0.3 * unit, holes)
        assert len(mesh.node) - len(fem.edges(mesh.elem)[0]) + len(mesh.elem) == -1  # Euler's formula, for two holes
        assert angles(mesh.node[mesh.elem]).min() > 27.99


@pytest.mark.parametrize("seed", seeds(4, 100))
def test_a_random_wedge_has_no_angle_much_below_its_own(seed):
    rng = np.random.default_rng(seed)
    unit, offset = frame(rng)
    z = np.exp(1j * (rng.uniform(0, 7) + np.radians([0, 0, 10 ** rng.uniform(-1, 1.8)]))) * [0, 1, rng.uniform(0.2, 1)]
    corners = offset + unit * np.column_stack([z.real, z.imag])
    smallest = 10 ** rng.uniform(-2, 0)
    mesh = triangulate(corners, lambda p: unit * smallest + 0.2 * np.linalg.norm(p - offset, axis=1))
    assert area(mesh) == pytest.approx(polygon_area(corners), rel=1e-6, abs=0)
    assert angles(mesh.node[mesh.elem]).min() > min(20, 0.95 * angles(corners).min())


def plate(unit=1.0, offset=(0, 0)):
    def at(*points):
        return offset + unit * np.array(points)

    outline = {"floor": at((0, 0), (4, 0)), "bow": arc(offset, 4 * unit, 0, 90), "wall": at((0, 4), (0, 0))}
    return triangulate(outline, 0.2 * unit, {"pipe": arc(at(2, 1), 0.4 * unit)}, {"copper": at(*SQUARE)})


def test_names_become_groups_and_regions():
    mesh = plate()
    assert list(mesh.groups) == ["floor", "bow", "wall", "pipe"]
    assert sum(map(len, mesh.groups.values())) == len(fem.boundary_sides(mesh, fem.DIRICHLET))
    assert (mesh.node[mesh.groups["floor"], 1] == 0).all()
    assert lengths(mesh, mesh.groups["wall"]).sum() == pytest.approx(4)
    assert np.linalg.norm(mesh.node[mesh.groups["bow"]], axis=2) == pytest.approx(4, rel=1e-14)
    assert np.linalg.norm(mesh.node[mesh.groups["pipe"]] - [2, 1], axis=2) == pytest.approx(0.4, rel=1e-14)
    assert area(mesh, "copper") == pytest.approx(1)


def test_a_name_may_recur_and_the_closing_side_has_only_its_holes_name():
    half = {"wet": arc((0.5, 0.5), 0.2, 0, 180)}
    mesh = triangulate({"wet": SQUARE}, 0.02, {7: half})
    assert lengths(mesh, mesh.groups["wet"]).sum() == pytest.approx(3 + 0.2 * np.pi, rel=1e-3)
    assert lengths(mesh, mesh.groups["7"]).sum() == pytest.approx(0.4 + 0.2 * np.pi, rel=1e-3)


@pytest.mark.parametrize(("unit", "offset"), [(1, (0, 0)), (1e-6, (0, 0)), (3e7, (1, 2)), (10, (4e5, 5.6e6))])
def test_the_mesh_is_the_same_in_any_units_and_at_any_offset(unit, offset):
    mesh, other = plate(), plate(unit, offset)
    assert (other.node - offset) / unit == pytest.approx(mesh.node, abs=1e-6)  # a map coordinate has 9 decimals
    assert np.array_equal(other.elem, mesh.elem)


@pytest.mark.parametrize("unit", [1e-49, 1e49])
def test_the_mesh_is_the_same_in_the_most_extreme_units_allowed(unit):
    assert np.array_equal(plate(unit).elem, plate().elem)


@pytest.mark.parametrize("size", [lambda p: 0.03 + 0 * p[:, 0], lambda p: 1e-4 + 0.1 * np.hypot(*(p - [0.3, 0]).T)])
def test_edges_follow_the_size(size):
    mesh = triangulate(SQUARE, size)
    edge = fem.edges(mesh.elem)[0]
    ratio = lengths(mesh, edge) / size(mesh.node[edge].mean(axis=1))
    assert ratio.mean() == pytest.approx(1, abs=0.05)
    assert ratio.min() > 0.45 and ratio.max() < 1.6


def test_the_error_on_a_ring_is_of_second_order():
    def exact(p):
        return np.log(np.hypot(*p.T))

    sizes, errors = [0.08, 0.04, 0.02], []
    for size in sizes:
        ring = triangulate(arc((0, 0), 1), size, {"inner": arc((0, 0), 0.5)})
        u = fem.solve_poisson(ring, 0.0, g_D=lambda p: np.where(np.hypot(*p.T) < 0.75, np.log(0.5), 0))
        errors.append(fem.l2_error(ring, u, exact))
    assert np.polyfit(np.log(sizes), np.log(errors), 1)[0] == pytest.approx(2, abs=0.15)


def test_regions_may_nest_overlap_and_surround_a_hole():
    regions = {"all": SQUARE, "left": box(0, 0, 0.6, 1), "right": box(0.4, 0, 1, 1), "lining": box(0.1, 0.1, 0.3, 0.3)}
    mesh = triangulate(SQUARE, 0.3, [box(0.1, 0.1, 0.2, 0.2)], regions)
    assert [area(mesh, name) for name in regions] == pytest.approx([0.99, 0.59, 0.6, 0.03])


def test_a_region_may_be_the_whole_of_a_curve_drawn_from_another_start():
    mesh = triangulate(arc((0, 0), 1), 0.3, regions={"all": arc((0, 0), 1, 400, 40)})
    assert len(mesh.regions["all"]) == len(mesh.elem)


def square_by_function(t):
    z = np.exp(2j * np.pi * t)
    return np.column_stack([z.real, z.imag]) / np.maximum(abs(z.real), abs(z.imag))[:, None]


AWKWARD = {
    "closed by the user": ([*SQUARE, (0, 0)], 1),
    "a corner given twice": ([(0, 0), (1, 0), (1, 0), (1, 1), (0, 1)], 1),
    "a very short side": ([(0, 0), (1, 0), (1, 1), (1e-4, 1), (0, 1 - 1e-4)], 1),
    "a needle": ([(0, 0), (1, 0), (0.9, 0.002)], 0.001),
    "a thin strip": (box(0, 0, 1, 0.002), 0.002),
    "a hairline notch": ([(0, 0), (1, 0), (1, 0.5), (0.3, 0.5), (1, 0.50002), (1, 1), (0, 1)], 1),
    "two cusps": ({"legs": [(1, 0), (0, 0), (0, 1)], "bow": arc((1, 1), 1, 180, 270)}, 1 - np.pi / 4),
    "a lens": ({"top": arc((0, -1), 2, 30, 150), "bottom": arc((0, 1), 2, 210, 330)}, 8 * np.pi / 3 - 12**0.5),
    "an uneven pace": (lambda t: arc((0, 0), 1)(t**3), np.pi),
    "a pause": (lambda t: arc((0, 0), 1, 90, 450)(np.clip(2 * t - 0.5, 0, 1)), np.pi),
    "kinks in a function": (square_by_function, 4),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_outlines(name):
    outline, expected = AWKWARD[name]
    assert area(triangulate(outline, 0.1)) == pytest.approx(expected, rel=0.01)


def test_a_region_may_touch_the_outline_at_corners():
    outline = [(0, 0), (0.5, 0), (1, 0), (1, 1), (0, 1)]
    mesh = triangulate(outline, 0.05, regions={"ball": arc((0.5, 0.3), 0.3)})
    assert area(mesh, "ball") == pytest.approx(0.09 * np.pi, rel=0.01)


def test_a_narrow_channel_is_not_taken_for_a_sharp_corner():
    ring = triangulate(arc((0, 0), 1), 0.1, [arc((0, 0), 0.997)])
    assert angles(ring.node[ring.elem]).min() > 27.99


def test_a_small_hole_stays_round_at_any_size():
    mesh = triangulate(SQUARE, 5, {"pin": arc((0.3, 0.3), 1e-4)})
    assert len(mesh.groups["pin"]) >= 16
    assert angles(mesh.node[mesh.elem]).min() > 27.99


DOT = arc((0.5, 0.5), 0.1)
REFUSED = [
    ({"outline": [(0, 0), (1, 1), (1, 0), (0, 1)]}, r"outline crosses or touches itself near \(0\.[45]"),
    ({"outline": [(0, 0), (1, 1), (2, 2), (2, 0), (1, 1), (0, 2)]}, r"outline crosses or touches itself near \(1, 1\)"),
    ({"outline": [(0, 0), (1, 0), (2, 0)]}, "outline crosses or touches itself"),
    ({"outline": [(0, 0), (1, 0)]}, "outline crosses or touches itself"),
    ({"outline": [(1, 1), (1, 1), (1, 1)]}, "outline encloses nothing"),
    ({"outline": lambda t: arc((0, 0), 1)(1.5 * t)}, "curves cross or overlap"),
    ({"outline": box(0, 0, 1, 3e-6)}, "too narrow"),
    ({"outline": [(0, 0), (1, np.nan), (0, 1)]}, r"outline\[1, 1\] is nan"),
    ({"outline": lambda t: np.full((len(t), 2), np.inf)}, r"outline\(t\)\[0, 0\] is inf"),
    ({"outline": lambda t: (np.cos(t), np.sin(t))}, r"outline\(t\) has shape \(2, "),
    ({"outline": [SQUARE, DOT]}, "a dict of curves"),
    ({"outline": []}, "outline has shape"),
    ({"outline": lambda t: SQUARE}, r"outline\(t\) has shape \(4, 2\)"),
    ({"outline": np.random.default_rng(0).random((500, 2))}, "cross"),
    *(({"outline": unit * np.array(SQUARE), "size": unit / 10}, "other units") for unit in (1e-200, 1e-120, 1e120)),
    ({"outline": {}}, "outline has no sides"),
    ({"outline": {"a": [(0, 0), (1, 0)], "b": [(1, 0.1), (0, 1)]}}, r"'a' ends at \(1, 0\), but 'b' starts at"),
    ({"holes": [arc((1, 0.5), 0.2)]}, r"outline crosses or touches holes\[0\] near \((1|0\.9)"),
    ({"holes": [arc((0.5, 0.2), 0.2)]}, r"outline crosses or touches holes\[0\]"),
    ({"holes": [box(0, 0.2, 0.5, 0.5)]}, r"outline crosses or touches holes\[0\] near \(0, "),
    ({"holes": {"a": DOT, "b": arc((0.6, 0.5), 0.1)}}, r"holes\['a'\] crosses or touches holes\['b'\]"),
    ({"holes": [DOT, DOT]}, r"holes\[0\] lies in a hole"),
    ({"holes": [arc((3, 3), 0.1)]}, r"holes\[0\] (lies|reaches far) outside the outline"),
    ({"holes": [arc((0.5, 0.5), 2)]}, "outline lies in a hole"),
    ({"holes": [arc((0.5, 0.5), 0.3), DOT]}, r"holes\[1\] lies in a hole"),
    ({"holes": DOT}, "holes must be a list"),
    ({"holes": box(0.2, 0.2, 0.4, 0.4)}, "holes is a list or a dict of loops"),
    ({"regions": [DOT]}, "regions a dict"),
    ({"regions": {"a": box(0.5, 0.5, 2, 2)}}, r"outline crosses or touches regions\['a'\]"),
    ({"regions": {"a": box(0, 0, 2, 1)}}, r"regions\['a'\] lies outside the outline"),
    ({"holes": [DOT], "regions": {"a": DOT}}, r"regions\['a'\] lies in a hole"),
    ({"size": 0}, "must be positive"),
    ({"size": lambda p: p[:, 0] - 0.5}, r"size is -0.5 at \(0, "),
    ({"size": lambda p: np.hypot(*(p - 0.4).T) / 2}, r"size is .* at \(0\.[34]"),
    ({"size": np.nan}, "size is nan"),
    ({"size": "fine"}, "size must hold real numbers"),
    ({"size": 1e-3}, "limit of 1,000,000 triangles"),
    ({"size": 1e-4}, "size is too small"),
    ({"size": 2e-6}, "size is too small"),
    ({"outline": arc((0, 0), 1), "size": 2e-4}, "size is too small"),
    ({"size": lambda p: np.where(np.hypot(*(p - 0.4).T) < 0.2, 1e-5, 0.1)}, "limit of 1,000,000 triangles"),
]


@pytest.mark.parametrize(("arguments", "message"), REFUSED)
def test_what_is_no_shape_is_refused_with_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        triangulate(**{"outline": SQUARE, "size": 0.1} | arguments)


@pytest.mark.parametrize(
    "arguments",
    [((0, 0, 0), 1), ((0, 0), 0), ((0, 0), (1, -1)), ((0, 0), np.nan), ((0, 0), 1, 5, 5), ((0, 0), 1, 0, 400)],
)
def test_arc_refuses_what_is_no_arc(arguments):
    with pytest.raises(ValueError, match=r"centre|radius|start and stop"):
        arc(*arguments)
