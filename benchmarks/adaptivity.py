"""`bisect` against scikit-fem's adaptive refinement, and how the steps of the adaptive loop grow."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import skfem

import fem_helpers as fem
from fem_helpers.inputs import Ints

from .assembly import jittered, scattered
from .harness import Row, race, require, time_growth


def a_tenth(mesh: fem.Mesh) -> Ints:
    """A tenth of the elements, at random."""
    return np.flatnonzero(np.random.default_rng(0).random(len(mesh.elem)) < 0.1)


def against_skfem(work: str, mesh: fem.Mesh) -> Row:
    """The same marks on a mesh with no history. scikit-fem cuts a marked triangle in four, so it makes more."""
    marked = a_tenth(mesh)
    kind = skfem.MeshTri if mesh.node.shape[1] == 2 else skfem.MeshTet
    theirs = kind(mesh.node.T.copy(), mesh.elem.T.copy())
    made = {}

    def check(results: dict[str, Any]) -> None:
        ours, peer = results["ours"], results["scikit-fem"]
        for name, node, elem in ("ours", ours.node, ours.elem), ("scikit-fem", peer.p.T, peer.t.T):
            made[name] = len(elem) / 1e6
            require(len(elem) >= len(mesh.elem) + len(marked), f"{name} left marked elements whole")
            same = np.isclose(fem.measures(node, elem).sum(), fem.measures(mesh.node, mesh.elem).sum())
            require(bool(same), f"{name} changed the measure")

    seconds = race({"ours": partial(fem.bisect, mesh, marked), "scikit-fem": partial(theirs.refined, marked)}, check)
    label = f"Bisect a tenth of {work} (to {made['ours']:.1f} M, theirs to {made['scikit-fem']:.1f} M)"
    return Row(label, "scikit-fem", seconds["ours"], seconds["scikit-fem"], target=1)


def steps(mesh: fem.Mesh) -> dict[str, Callable[[], object]]:
    """The work of adapting a mesh, apart from the solve."""
    marked, u = a_tenth(mesh), (mesh.node**2).sum(axis=1)
    fine = fem.bisect(mesh, marked)
    return {
        "estimate and mark": lambda: fem.mark(fem.estimate(mesh, u, 1.0), 0.5),
        "bisect": partial(fem.bisect, mesh, marked),
        "coarsen": partial(fem.coarsen, fine, np.ones(len(fine.elem), bool)),
    }


def growth(work: str, small: fem.Mesh, large: fem.Mesh) -> list[Row]:
    """Compare two meshes whose sizes differ tenfold."""
    on_small, on_large = steps(small), steps(large)
    return [time_growth(f"{name} on {work}", on_small[name], on_large[name]) for name in on_small]


def run() -> list[Row]:
    """Meshes of a million elements."""
    logging.getLogger("skfem").setLevel(logging.ERROR)  # it reports each change of memory layout
    square, cube = fem.Mesh(*jittered(2, 708)), fem.Mesh(*jittered(3, 56))
    # Cells a side: (708 / 224)² = 10.0 and (56 / 26)³ = 10.0.
    return [
        against_skfem("1 M triangles", square),
        against_skfem("1 M scattered triangles", fem.Mesh(*scattered(500_000))),
        against_skfem("1 M tetrahedra", cube),
        *growth("1 M triangles", fem.Mesh(*jittered(2, 224)), square),
        *growth("1 M tetrahedra", fem.Mesh(*jittered(3, 26)), cube),
    ]
