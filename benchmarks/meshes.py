"""What the search for faults adds to `Mesh(...)`, and what stretched elements add to `evaluate`."""

from functools import partial
from typing import Any

import numpy as np

import fem_helpers as fem
from fem_helpers.inputs import Floats, Ints
from fem_helpers.mesh.faults import describe_contact
from fem_helpers.mesh.geometry import signed_measures
from fem_helpers.mesh.topology import find_folds, match_sides

from .assembly import jittered
from .harness import Row, peak_megabytes, race, require

POINTS = 100_000


def checks(work: str, node: Floats, elem: Ints) -> Row:
    """All of `Mesh(...)`, against what is left of it without the searches for folds and for contacts."""
    mesh = fem.Mesh(node, elem)
    inverted, (_, order, same) = signed_measures(node, elem) < 0, match_sides(elem)

    def search() -> bool:
        folded = find_folds(elem, inverted, order, same).size > 0
        return folded or describe_contact(mesh.node, mesh.elem, mesh._boundary.sides) is not None

    def check(results: dict[str, Any]) -> None:
        require(not results["search"], "a sound mesh has a fault")

    seconds = race({"all": partial(fem.Mesh, node, elem), "search": search}, check)
    rest = seconds["all"] - seconds["search"]
    return Row(f"Mesh of {work}", "no search for faults", seconds["all"], rest, target=1.5, at_most=True)


def ball(n: int) -> tuple[Floats, Ints]:
    """The jittered cube, blown up until it has no flat wall."""
    node, elem = jittered(3, n)
    x = 2 * node - 1
    return x / np.sqrt(1 + np.sum(x**2, axis=1, keepdims=True)), elem


def plate(n: int, bend: float = 0) -> tuple[Floats, Ints]:
    """A plate of n x n x 1 cubes, of which two tetrahedra in three are on the boundary; flat, or bent to a bowl."""
    cell, number = fem.cube_mesh(1), np.arange(2 * (n + 1) ** 2).reshape(n + 1, n + 1, 2)
    x, y, z = np.indices(number.shape).reshape(3, -1) / n
    corners = number[tuple(cell.node.astype(int).T)]  # of the first cube
    elem = number[:-1, :-1, 0].reshape(-1, 1, 1) + corners[cell.elem]
    return np.column_stack([x, y, z + bend * (x**2 + y**2)]), elem.reshape(-1, 4)


def stretched(work: str, node: Floats, elem: Ints) -> list[Row]:
    """The same mesh and points, as they are and stretched 1000 times along a slanted line."""
    rng, d = np.random.default_rng(0), node.shape[1]
    points, u = rng.random((POINTS, d)), node.sum(axis=1)
    stretch = np.diag([1000, 1, 1][:d]) @ np.linalg.qr(rng.normal(size=(d, d)))[0]
    runners = {
        "round": partial(fem.evaluate, fem.Mesh(node, elem), u, points),
        "stretched": partial(fem.evaluate, fem.Mesh(node @ stretch, elem), u, points @ stretch),
    }

    def check(results: dict[str, Any]) -> None:
        for name, values in results.items():
            require(np.allclose(values, points.sum(axis=1)), f"a linear function is not reproduced on {name} elements")

    seconds = race(runners, check, rounds=3)
    memory = {name: peak_megabytes(run) for name, run in runners.items()}
    label = f"evaluate at {POINTS:,} points, {work} stretched 1000 times"
    return [
        Row(f"Time, {label}", "round ones", seconds["stretched"], seconds["round"], target=3, at_most=True),
        Row(f"Memory, {label}", "round ones", memory["stretched"], memory["round"], "MB", at_most=True),
    ]


def run() -> list[Row]:
    """The checks on a million elements, and `evaluate` on a fifth of that."""
    return [
        checks("1 M triangles", *jittered(2, 708)),
        checks("1 M tetrahedra in a cube", *jittered(3, 56)),
        checks("1 M tetrahedra in a ball", *ball(56)),
        checks("1 M tetrahedra in a thin plate", *plate(408)),
        checks("1 M tetrahedra in a thin bowl", *plate(408, bend=0.5)),
        *stretched("0.2 M triangles", *jittered(2, 316)),
        *stretched("0.2 M tetrahedra", *jittered(3, 32)),
    ]
