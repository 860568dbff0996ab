"""The direct solver gives the right answer or refuses, on its fast path and on its careful one."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

import fem_helpers as fem
from fem_helpers.solvers import direct, factors


@pytest.fixture(params=["minimum degree", "dissection"], autouse=True)
def _each_ordering(request, monkeypatch):
    if request.param == "dissection":
        monkeypatch.setattr(factors, "DISSECT_FROM", 0)


@pytest.fixture
def _no_pivoting(monkeypatch):
    monkeypatch.setattr(direct, "_with_pivoting", lambda _: pytest.fail("the slow path was taken"))


def stokes(viscosity, degree=2, n=6):
    """The matrix, the unknowns on the walls, and the pressure's space."""
    mesh = fem.square_mesh(n)
    V, P = fem.Space(mesh, degree), fem.Space(mesh)
    v, p = V.tabulate(2), P.tabulate(2)
    Bx, By = (fem.assemble(np.einsum("tq,qi,tqj->tij", v.dx, p.phi, v.grad[..., k]), p.dofs, v.dofs) for k in (0, 1))
    A = viscosity * V.stiffness_matrix()
    wall = V.boundary_dofs()
    return sparse.block_array([[A, None, Bx.T], [None, A, By.T], [Bx, By, None]]), np.r_[wall, V.size + wall], P


def with_mean(A, weights):
    row = sparse.csr_array(weights[None])
    return sparse.block_array([[A, row.T], [row, None]])


def assert_recovers(A, unit, fixed=(), tolerance=1e-9):
    """Choose the solution, with entries of the size `unit`, and get it back."""
    fixed = np.array(fixed, int)
    u = unit * np.random.default_rng(0).random(A.shape[0])
    assert fem.solve(A, A @ u, fixed, u[fixed]) / unit == pytest.approx(u / unit, abs=tolerance)


@pytest.mark.usefixtures("_no_pivoting")
@pytest.mark.parametrize("viscosity", [1e-30, 1e-14, 1, 1e20])
def test_a_saddle_point_in_any_units(viscosity):
    K, walls, P = stokes(viscosity)
    unit = np.repeat([1, viscosity], [K.shape[0] - P.size, P.size])
    assert_recovers(K, unit, np.append(walls, len(unit) - 1))
    mean = np.append(np.zeros(K.shape[0] - P.size), P.load_vector(1.0))
    assert_recovers(with_mean(K, mean), np.append(unit, 1), walls)
    for b in np.zeros(len(unit)), K @ unit, unit:  # the pressure's constant is free, whatever the load
        with pytest.raises(fem.ConvergenceError, match="singular"):
            fem.solve(K, b, walls)


@pytest.mark.usefixtures("_no_pivoting")
@pytest.mark.parametrize("n", [1, 2, 16, 40])
@pytest.mark.parametrize("k", [1e-14, 1, 1e14])
def test_a_mean_constraint_in_any_units(k, n):
    V = fem.Space(fem.square_mesh(n))
    assert_recovers(with_mean(k * V.stiffness_matrix(), V.load_vector(1.0)), np.append(np.ones(V.size), k))


@pytest.mark.parametrize("viscosity", [1e-14, 1, 1e14])
def test_an_unstable_pair_is_singular(viscosity):
    K, walls, _ = stokes(viscosity, degree=1)
    with pytest.raises(fem.ConvergenceError, match="singular"):
        fem.solve(K, np.ones(K.shape[0]), np.append(walls, K.shape[0] - 1))


@pytest.mark.parametrize("penalty", [1e-3, 1e-8, 1e-12, 1e-20])
def test_a_small_diagonal_in_place_of_the_zeros(penalty):
    K, walls, P = stokes(1)
    K = K - sparse.block_diag([sparse.csr_array((K.shape[0] - P.size,) * 2), penalty * P.mass_matrix()])
    assert_recovers(K, 1, np.append(walls, K.shape[0] - 1))


@pytest.mark.parametrize("seed", range(20))
def test_matrices_that_need_pivoting(seed):
    rng = np.random.default_rng(seed)
    A = (5 * np.eye(60) + rng.standard_normal((60, 60)) * (rng.random((60, 60)) < 0.05))[rng.permutation(60)]
    assert_recovers(A * 10.0 ** rng.integers(-seed, seed + 1, (60, 1)), 1)


def cantilever(slenderness, cells):
    """Quadratic elements with E = 1 and no Poisson effect: the matrix, a unit load at the tip, and the clamp."""
    x, y = np.meshgrid(np.linspace(0, slenderness, cells + 1), [0, 1], indexing="ij")
    first = 2 * np.arange(cells)[:, None]
    V = fem.Space(
        fem.Mesh(np.c_[x.ravel(), y.ravel()], np.r_[first + np.array([0, 2, 3]), first + np.array([0, 3, 1])]), 2
    )
    q = V.tabulate(2)
    D = [
        [fem.assemble(np.einsum("tq,tqi,tqj->tij", q.dx, q.grad[..., r], q.grad[..., s]), q.dofs) for s in (0, 1)]
        for r in (0, 1)
    ]
    K = sparse.block_array([[D[0][0] + D[1][1] / 2, D[1][0] / 2], [D[0][1] / 2, D[1][1] + D[0][0] / 2]])
    tip = V.points[:, 0] == slenderness
    return K, np.r_[np.zeros(V.size), tip / tip.sum()], np.tile(V.points[:, 0] == 0, 2)


@pytest.mark.parametrize("cells", [250, 500, 2000])
def test_a_slender_cantilever_bends_as_beam_theory_says(cells):
    assert fem.solve(*cantilever(500, cells)).max() == pytest.approx(4 * 500**3, rel=1e-3)


def test_a_cantilever_that_round_off_would_spoil_is_refused():
    with pytest.raises(fem.ConvergenceError, match="ill-conditioned"):
        fem.solve(*cantilever(5000, 5000))


def two_bars(heights):
    node, K = np.c_[[0, 1, 2], heights], np.zeros((6, 6))
    for i in 0, 1:
        along = node[i + 1] - node[i]
        stretch = np.r_[-along, along] / np.linalg.norm(along)
        K[2 * i : 2 * i + 4, 2 * i : 2 * i + 4] += np.outer(stretch, stretch) / np.linalg.norm(along)
    return K


@pytest.mark.parametrize("stiffness", [1e-20, 1, 2e11])
def test_two_bars_in_line_but_for_round_off_are_a_mechanism(stiffness):
    load, supports = [0, 0, 0, -stiffness, 0, 0], [0, 1, 4, 5]
    with pytest.raises(fem.ConvergenceError, match="singular: the equation of unknown 3"):
        fem.solve(stiffness * two_bars([0.3, 0.1 + 0.2, 0.3]), load, supports)
    assert fem.solve(stiffness * two_bars([0, 1e-6, 0]), load, supports)[3] == pytest.approx(-1 / 2e-12)


OVER_CONSTRAINED = """
import numpy as np, fem_helpers as fem
from scipy import sparse
fem.solvers.factors.DISSECT_FROM = {dissect_from}
rng = np.random.default_rng(0)
for _ in range(300):
    n = rng.integers(2, 40)
    m = n + rng.integers(1, 30)
    B = rng.integers(-2, 3, (m, n)) * (rng.random((m, n)) < rng.uniform(0.05, 1))
    A = np.diag(rng.choice([1, 1e-12], n) * rng.random(n))
    C = np.diag(np.append(np.zeros(m - 1), 1e-20 * (m > n + 1)))
    try:
        fem.solve(np.block([[A, B.T], [B, C]]), np.ones(n + m))
        print("solved")
    except fem.ConvergenceError:
        pass
"""


def test_over_constrained_saddle_points_are_refused_without_a_crash_or_a_word():
    code = OVER_CONSTRAINED.format(dissect_from=factors.DISSECT_FROM)
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


@pytest.mark.parametrize("n", [60_000, 200_000])
@pytest.mark.parametrize("branching", ["binary", "random"])
def test_a_large_tree_is_no_mesh_but_is_solved_with_little_memory(branching, n, monkeypatch):
    """A network of pipes, say. Its levels are too wide to be separators, yet it can be factored with no fill."""
    monkeypatch.setattr("fem_helpers.arguments.memory_limit", lambda: 1e8)
    child = np.arange(1, n)
    parent = (child - 1) // 2 if branching == "binary" else np.random.default_rng(0).integers(child)
    A = fem.assemble(np.tile([[1, -1], [-1, 1]], (len(child), 1, 1)), np.column_stack([parent, child]))
    assert_recovers(A, 1, [0], tolerance=1e-8)


def test_a_matrix_with_wide_indices():
    A = stokes(1)[0].tocsr()[:300, :300] + sparse.eye_array(300)
    assert_recovers(sparse.csr_array((A.data, A.indices.astype(np.int64), A.indptr.astype(np.int64))), 1)


def test_factors_that_cannot_fit_are_refused_before_they_are_begun(monkeypatch):
    monkeypatch.setattr("fem_helpers.arguments.memory_limit", lambda: 1e8)
    monkeypatch.setattr("scipy.sparse.linalg.splu", lambda *_, **__: pytest.fail("it began"))
    V = fem.Space(fem.cube_mesh(36))
    with pytest.raises(MemoryError, match=r"42,875 unknowns is too large: it would take about .* GB .* coarser mesh"):
        fem.solve(V.stiffness_matrix(), np.ones(V.size), V.boundary_dofs())
    with pytest.raises(MemoryError, match="would take about"):
        fem.solve_poisson(V, 1, solver="direct")
