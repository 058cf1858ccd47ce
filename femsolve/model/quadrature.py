"""Gauss quadrature on 0..1, and the pieces into which a varying property must be cut for it to be exact."""

from collections.abc import Callable
from functools import cache

import numpy as np

from femsolve.arrays import Array

TAPER_POINTS = 12
_MOST_PIECES = 200


@cache
def gauss(count: int) -> tuple[Array, Array]:
    # Golub and Welsch, then Newton steps to reach round-off at any order.
    k = np.arange(1, count)
    x = np.linalg.eigvalsh(np.diag(k / np.sqrt(4.0 * k * k - 1), -1))
    for _ in range(2):
        before, value = np.ones(count), x
        for n in range(2, count + 1):
            before, value = value, ((2 * n - 1) * x * value - (n - 1) * before) / n
        slope = count * (before - x * value) / (1 - x * x)
        x = x - value / slope
    weights = 1 / ((1 - x * x) * slope**2)
    return (x + 1) / 2, weights / weights.sum()


def composite(edges: Array, count: int) -> tuple[Array, Array]:
    """Points and weights of a Gauss rule on each interval between edges (the last axis)."""
    points, weights = gauss(count)
    widths = np.diff(edges)[..., None]
    shape = (*edges.shape[:-1], -1)
    return (edges[..., :-1, None] + widths * points).reshape(shape), (widths * weights).reshape(shape)


def smooth_pieces(function: Callable[[Array], Array], edges: Array) -> Array:
    """Halve the intervals between edges until the Gauss rule integrates every row of `function` to round-off."""

    def integrals(cuts: Array) -> Array:
        points, weights = composite(cuts, TAPER_POINTS)
        return np.asarray((function(points) * weights).reshape(-1, len(cuts) - 1, TAPER_POINTS).sum(axis=2))

    while len(edges) < _MOST_PIECES:
        middles = (edges[1:] + edges[:-1]) / 2
        whole, halves = integrals(edges), integrals(np.sort(np.concatenate([edges, middles])))
        change = abs(halves[:, ::2] + halves[:, 1::2] - whole)
        rough = (change > 1e-14 * abs(whole).sum(axis=1, keepdims=True)).any(axis=0) & (np.diff(edges) > 1e-9)
        if not rough.any():
            break
        edges = np.union1d(edges, middles[rough])
    return edges
