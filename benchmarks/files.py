"""`read_mesh` against readers that only hand over the numbers, and how its time grows with what a file holds."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import meshio
import numpy as np
from scipy.io import savemat

import fem_helpers as fem

from .assembly import jittered, scattered
from .harness import Row, race, require, time_growth


def tables(folder: Path, mesh: fem.Mesh) -> Row:
    """Two CSV files with headers."""
    paths = folder / "node.csv", folder / "elem.csv"
    np.savetxt(paths[0], mesh.node, "%.17g", ",", header="x,y", comments="")
    np.savetxt(paths[1], mesh.elem + 1, "%d", ",", header="n1,n2,n3", comments="")

    def check(results: dict[str, Any]) -> None:
        ours, (node, elem) = results["ours"], results["theirs"]
        require(np.array_equal(ours.node, node) and np.array_equal(ours.elem + 1, elem), "the tables")

    def loadtxt() -> list[Any]:
        return [np.loadtxt(path, delimiter=",", skiprows=1) for path in paths]

    seconds = race({"ours": partial(fem.read_mesh, folder), "theirs": loadtxt}, check, 3)
    return Row("Read 1 M triangles from CSV", "np.loadtxt", seconds["ours"], seconds["theirs"], target=3, at_most=True)


def grid(path: Path, work: str) -> list[Row]:
    """A .vtu file. meshio gives arrays, so it also runs with the `Mesh(...)` that would check them."""

    def check(results: dict[str, Any]) -> None:
        ours, theirs = results["ours"], results["meshio and Mesh"]
        require(np.array_equal(ours.node, theirs.node) and np.array_equal(ours.elem, theirs.elem), work)

    def checked() -> fem.Mesh:
        found = meshio.read(path)
        return fem.Mesh(found.points[:, :2], found.cells[0].data)

    peers: dict[str, Callable[[], Any]] = {"meshio": partial(meshio.read, path), "meshio and Mesh": checked}
    seconds = race({"ours": partial(fem.read_mesh, path), **peers}, check)
    return [
        Row(f"Read 1 M triangles from {work}", peer, seconds["ours"], seconds[peer], target=1.5, at_most=True)
        for peer in peers
    ]


def with_sets(path: Path, n: int) -> Path:
    """An Abaqus file of 2 n² triangles, with a set of elements and a set of nodes for each, as for grains."""
    mesh = fem.square_mesh(n)
    rows = list(enumerate((mesh.elem + 1).tolist(), 1))
    lines = ["*Node", *(f"{k}, {x}, {y}" for k, (x, y) in enumerate(mesh.node.tolist(), 1))]
    lines += ["*Element, type=CPS3", *(f"{k}, {a}, {b}, {c}" for k, (a, b, c) in rows)]
    lines += [f"*Elset, elset=E{k}\n{k}\n*Nset, nset=N{k}\n{a}, {b}" for k, (a, b, _) in rows]
    path.write_text("\n".join(lines) + "\n")
    require(len(fem.read_mesh(path).regions) == len(rows), "the sets")
    return path


def beside_a_matrix(folder: Path) -> Row:
    """The matrix would take 1.2 GB once unpacked."""
    mesh = fem.square_mesh(100)
    variables: dict[str, Any] = {"node": mesh.node, "elem": mesh.elem + 1}
    savemat(folder / "alone.mat", variables, do_compression=True)
    savemat(folder / "beside.mat", {"A": np.zeros((12_250, 12_250)), **variables}, do_compression=True)

    def check(results: dict[str, Any]) -> None:
        require(np.array_equal(results["beside"].elem, mesh.elem), "the mesh beside the matrix")

    seconds = race({name: partial(fem.read_mesh, folder / f"{name}.mat") for name in ("beside", "alone")}, check, 2)
    work = "Read 20,000 triangles from .mat, beside a matrix of 1.2 GB"
    return Row(work, "the mesh alone", seconds["beside"], seconds["alone"], at_most=True)


def run() -> list[Row]:
    """The files are in the operating system's cache, so the disk plays no part."""
    mesh = fem.Mesh(*jittered(2, 708))
    with TemporaryDirectory() as name:
        folder = Path(name)
        fem.write_mesh(folder / "ours.vtu", mesh)
        fem.write_mesh(folder / "shuffled.vtu", fem.Mesh(*scattered(500_000)))
        meshio.write_points_cells(folder / "theirs.vtu", np.pad(mesh.node, [(0, 0), (0, 1)]), [("triangle", mesh.elem)])
        few, many = (partial(fem.read_mesh, with_sets(folder / f"{n}.inp", n)) for n in (12, 38))  # (38 / 12)² = 10.0
        return [
            tables(folder, mesh),
            *grid(folder / "ours.vtu", "our .vtu"),
            *grid(folder / "shuffled.vtu", "our .vtu, numbered at random"),
            *grid(folder / "theirs.vtu", "meshio's .vtu"),
            time_growth("reading .inp with 5,800 sets", few, many),
            beside_a_matrix(folder),
        ]
