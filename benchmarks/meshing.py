"""`triangulate` against Gmsh on a graded plate with a hole, and its growth with the size of the mesh."""

from collections.abc import Callable
from functools import partial
from typing import Any

import gmsh
import numpy as np

import fem_helpers as fem
from fem_helpers.inputs import Floats, Ints

from .harness import Row, race, require, time_growth

CORNERS = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
RADIUS = 0.2
AT_THE_CENTRE, SLOPE = 0.0045, 0.0275  # of the size, for 20,000 triangles
TENFOLD = 10**0.5  # the fineness that gives ten times as many


def size(x: Any, y: Any, fineness: float = 1) -> Any:
    """The size at one point, or at many. It grows fourfold from the hole to the corners."""
    return (AT_THE_CENTRE + SLOPE * (x * x + y * y) ** 0.5) / fineness


def ours(fineness: float = 1) -> tuple[Floats, Ints]:
    """The plate by `triangulate`, the checks of `Mesh` included."""
    mesh = fem.triangulate(CORNERS, lambda p: size(p[:, 0], p[:, 1], fineness), [fem.arc((0, 0), RADIUS)])
    return mesh.node, mesh.elem


def by_gmsh(set_size: Callable[[], None]) -> tuple[Floats, Ints]:
    """The plate by Gmsh's default algorithm, from the geometry to the arrays."""
    gmsh.clear()
    occ, mesh = gmsh.model.occ, gmsh.model.mesh
    occ.cut([(2, occ.addRectangle(-1, -1, 0, 2, 2))], [(2, occ.addDisk(0, 0, 0, RADIUS, RADIUS))])
    occ.synchronize()
    mesh.removeSizeCallback()
    set_size()
    mesh.generate(2)
    tags, coordinates, _ = mesh.getNodes()
    return coordinates.reshape(-1, 3)[tags.argsort(), :2], mesh.getElementsByType(2)[1].reshape(-1, 3) - 1


def python_size(fineness: float = 1) -> None:
    """Gmsh calls our function, a point at a time."""
    gmsh.model.mesh.setSizeCallback(lambda dim, tag, x, y, z, lc: size(x, y, fineness))


def formula_size() -> None:
    """Gmsh evaluates the same formula itself."""
    field = gmsh.model.mesh.field
    field.setString(field.add("MathEval", 1), "F", f"{AT_THE_CENTRE} + {SLOPE} * Sqrt(x * x + y * y)")
    field.setAsBackgroundMesh(1)


def check(results: dict[str, Any], triangles: int = 20_000) -> None:
    """Each mesh must fill the plate with about so many triangles."""
    for name, (node, elem) in results.items():
        require(abs(fem.measures(node, elem).sum() - (4 - np.pi * RADIUS**2)) < 1e-3, f"the area of {name} is wrong")
        require(0.9 < len(elem) / triangles < 1.1, f"{name} has {len(elem):,} triangles")


def run() -> list[Row]:
    """20,000 and 200,000 triangles against Gmsh, and against each other."""
    gmsh.initialize(readConfigFiles=False)
    for option in ["General.Terminal", "Mesh.MeshSizeExtendFromBoundary", "Mesh.MeshSizeFromPoints"]:
        gmsh.option.setNumber(option, 0)
    runners = {
        "ours": partial(ours, 1),
        "Python": partial(by_gmsh, python_size),
        "formula": partial(by_gmsh, formula_size),
    }
    seconds = race(runners, check)
    fine = {"ours": partial(ours, TENFOLD), "Python": partial(by_gmsh, partial(python_size, TENFOLD))}
    fine_seconds = race(fine, partial(check, triangles=200_000))
    gmsh.finalize()
    work = "Mesh a plate, 20,000 graded triangles"
    return [
        Row(work, "Gmsh, same size function", seconds["ours"], seconds["Python"], target=1),
        Row(work, "Gmsh, size as its own formula", seconds["ours"], seconds["formula"]),
        Row("The same, 200,000 triangles", "Gmsh, same size function", fine_seconds["ours"], fine_seconds["Python"]),
        time_growth("meshing 200,000 triangles", ours, fine["ours"]),
    ]
