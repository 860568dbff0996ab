import io

import numpy as np
import pytest
from examples import Q
from matplotlib import colormaps
from matplotlib.colors import to_rgb
from PIL import Image

import fem_helpers as fem
from fem_helpers.teaching.pictures import colors, viewer

CUBE = fem.cube_mesh(2)
CENTRE = 1.0 * (CUBE.node == 0.5).all(axis=1)


def count(view, rgb):
    """How many pixels of the still, left of its key, have this colour."""
    pixels = np.asarray(Image.open(io.BytesIO(view.png)), float)[:, : -Image.open(io.BytesIO(view.key)).width]
    return (abs(pixels - 255 * np.array(rgb[:3])).max(axis=2) < 4).sum()


def test_the_still_has_the_colours_of_the_bar_on_every_side():
    view = fem.view(CUBE, np.full(27, 0.75), limits=(0, 1), show_edges=False)
    whole = count(view, colormaps["viridis"](0.75))
    from_above = count(fem.view(CUBE, np.full(27, 0.75), limits=(0, 1), view=(90, -90)), colormaps["viridis"](0.75))
    assert whole > 1.2 * from_above > 10_000  # three faces, none of them shaded


def test_a_cut_shows_the_hot_spot_inside():
    warm = colormaps["viridis"](0.75)
    assert count(fem.view(CUBE, CENTRE), warm) == 0 < count(fem.view(CUBE, CENTRE, cut=0.5), warm)


def test_the_controls_cut_what_is_sent():
    far = fem.Mesh(CUBE.node + 1e9, CUBE.elem)  # in single precision, all its nodes coincide
    view = fem.view(far, CENTRE)
    view.open()
    faces = view.stage.plot.objects[0]
    assert (faces.attribute.max(), np.ptp(faces.vertices, axis=0).tolist()) == (0, [1, 1, 1])
    view.stage.axis.value, view.stage.depth.value = 1, 0.5
    assert all(part is not faces for part in view.stage.plot.objects)  # replaced whole, never half changed
    faces = view.stage.plot.objects[0]
    assert faces.attribute.max() == pytest.approx(1, abs=1e-5)
    assert faces.vertices[:, 1].min() == pytest.approx(0, abs=1e-5)
    view.stage.depth.value = 1
    assert view.stage.plot.objects == []


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("shrink", [0, 0.4])
def test_a_cut_by_whole_elements_ends_at_the_last_of_them_and_not_at_an_empty_picture(axis, shrink):
    view = fem.view(fem.cube_mesh(1), shrink=shrink)
    view.open()
    view.stage.axis.value, view.stage.depth.value = axis, 1
    # Two of the six tetrahedra have three vertices on the far wall. Unless they are shrunk, they share a face.
    assert len(view.stage.plot.objects[0].indices) == (8 if shrink else 6)


def test_one_bare_tetrahedron_has_no_cut_to_offer():
    for u, offered in [(None, False), (np.arange(4), True)]:
        view = fem.view(fem.Mesh(np.eye(4, 3), [[0, 1, 2, 3]]), u)
        view.open()
        assert (view.stage.depth in view.stage.widget.children[0].children) == offered


def test_a_view_keeps_its_own_copy_of_the_field():
    u = CENTRE.copy()
    view = fem.view(CUBE, u, cut=0.5)
    u[:] = 0
    view.open()
    assert view.stage.plot.objects[0].attribute.max() > 0.99


@pytest.mark.parametrize("mesh", [Q, CUBE], ids=["2-D", "3-D"])
@pytest.mark.parametrize("color_by", colors.COLOR_BY)
def test_every_colouring_shows_in_the_still_and_opens(mesh, color_by):
    name = r"_$\notacommand$"
    mesh = fem.Mesh(
        mesh.node, mesh.elem, groups={name: fem.boundary_sides(mesh)}, regions={name: range(len(mesh.elem))}
    )
    view = fem.view(mesh, color_by=color_by, title=name, labels=True, arrows=mesh.node, displacement=0.1 * mesh.node)
    view.open()
    first = to_rgb(fem.teaching.FLAG_COLORS[fem.DIRICHLET] if color_by == "flags" else colors.PALETTE[0])
    packed = round(255 * first[0]) << 16 | round(255 * first[1]) << 8 | round(255 * first[2])
    assert any(packed in getattr(part, "colors", ()) for part in view.stage.plot.objects)


def test_the_smaller_of_two_groups_shows_and_many_share_a_colour():
    sides = fem.boundary_sides(CUBE)
    groups = {str(k): sides[k : k + 1] for k in range(14)} | {"all": sides}
    parts = colors.parts(fem.Mesh(CUBE.node, CUBE.elem, groups=groups), "groups")
    assert np.bincount(parts.index.ravel())[1:].tolist() == [1] * 12 + [len(sides) - 12]
    assert parts.legend[-1][0] == "3 more"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"u": np.zeros(5)}, r"shape \(5,\), but must have shape \(27,\)"),
        ({"u": CENTRE * np.nan}, "finite"),
        ({"u": CENTRE, "color_by": "flags"}, "not both"),
        ({"u": CENTRE, "limits": (0, np.nan)}, "finite"),
        ({"u": CENTRE, "cmap": "nosuch"}, "nosuch"),
        ({"color_by": "colour"}, "color_by must be"),
        ({"color_by": "regions"}, "no regions"),
        ({"shrink": 1}, "less than 1"),
        ({"cut": ("w", 1)}, "cut must be"),
        ({"cut": np.nan}, "cut must be"),
        ({"displacement": CUBE.node[:, :2]}, r"must have shape \(27, 3\)"),
        ({"arrows": (CUBE.node, CUBE.node[1:])}, r"arrows\[1\] has shape"),
        ({"view": 30}, "view has shape"),
    ],
)
def test_bad_input_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        fem.view(CUBE, **options)


def test_too_many_faces_are_refused():
    mesh = fem.cube_mesh(28)
    assert 4 * len(mesh.elem) > viewer.MAX_FACES
    with pytest.raises(ValueError, match=r"526,848 faces, and the limit is 500,000\. Leave out shrink"):
        fem.view(mesh, shrink=0.2)
