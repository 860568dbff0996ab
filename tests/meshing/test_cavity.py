"""Adding nodes round by round gives the triangulation that starting afresh would."""

import numpy as np
import pytest
from scipy.spatial import Delaunay

from fem_helpers.meshing import cavity

FRAME = 9 * np.exp(2j * np.arange(3))


def as_set(elem):
    return set(map(frozenset, elem.tolist()))


def scattered(seed, n):
    return np.append(FRAME, np.random.default_rng(seed).random((n, 2)) @ [1, 1j])


def afresh(z):
    return Delaunay(np.column_stack([z.real, z.imag])).simplices


@pytest.fixture
def sizes(monkeypatch):
    """The number of points in each call of Qhull."""
    seen = []
    monkeypatch.setattr(cavity, "Delaunay", lambda p, **options: seen.append(len(p)) or Delaunay(p, **options))
    return seen


@pytest.mark.parametrize("seed", range(5))
def test_rounds_of_any_size_give_the_delaunay_triangulation(seed):
    z, elem = scattered(seed, 1000), np.array([[0, 1, 2]])
    for n in 4, 5, 50, 900, 901, 1003:
        elem = cavity.with_new_nodes(z[:n], elem)
        assert len(elem) == 2 * n - 5  # Euler's formula
        assert as_set(elem) == as_set(afresh(z[:n]))


def test_a_few_new_nodes_disturb_only_their_neighbours(sizes):
    z = scattered(0, 5000)
    cavity.with_new_nodes(z, afresh(z[:-10]))
    assert sum(sizes) < 100  # a node has six neighbours on average


def test_a_grid_full_of_ties_is_still_covered_exactly_once(sizes):
    grid = (np.arange(12) + 1j * np.arange(12)[:, None]).ravel() / 10
    z, elem = np.append(FRAME, np.random.default_rng(0).permutation(grid)), np.array([[0, 1, 2]])
    for n in range(7, len(z) + 1, 4):
        elem = cavity.with_new_nodes(z[:n], elem)
        a, b, c = z[elem.T]
        area = ((b - a).conj() * (c - a)).imag / 2
        assert len(as_set(elem)) == len(elem) == 2 * n - 5
        assert area.min() > 0 and area.sum() == pytest.approx(81 * (2 * np.sin(2) - np.sin(4)) / 2, rel=1e-12)
    assert len(sizes) > 36  # the rounds; so some did meet a tie, and started afresh
