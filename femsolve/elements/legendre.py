"""Polynomials on 0..1 as coefficients of shifted Legendre polynomials, down the second last axis of an array."""

import numpy as np

from femsolve.arrays import Array


def values(at: Array, count: int) -> Array:
    """The first `count` polynomials at some points, along a new last axis."""
    x = 2 * np.asarray(at, float) - 1
    found = [np.ones_like(x), x]
    for n in range(2, count):
        found.append(((2 * n - 1) * x * found[-1] - (n - 1) * found[-2]) / n)
    return np.stack(found[:count], axis=-1)


def squared_norms(count: int) -> Array:
    return 1 / (2 * np.arange(count) + 1.0)


def integral(series: Array) -> Array:
    """The integral from 0 to s, which has one term more."""
    count = series.shape[-2]
    half = series * (squared_norms(count) / 2)[:, None]
    total = np.zeros((*series.shape[:-2], count + 1, series.shape[-1]))
    total[..., 1:, :] = half
    total[..., : count - 1, :] -= half[..., 1:, :]
    total[..., 0, :] += half[..., 0, :]
    return total
