"""Families of trial functions. Each gives any derivative along s as (point, function)."""

from collections.abc import Callable, Sequence
from math import factorial

import numpy as np
import scipy.linalg
from numpy.polynomial import legendre

from femsolve.analyses.global_methods.line import Condition
from femsolve.arrays import Array
from femsolve.diagnostics import DeckError
from femsolve.model.expression import Value, derivative, evaluate

Functions = Callable[[Array, int], Array]


def residuals(functions: Functions, conditions: Sequence[Condition], count: int) -> Array:
    """(condition, function), leaving out the inertia of a mass at an end."""
    rows = [
        sum(w * functions(np.array([c.s]), k)[0] for k, w in enumerate(c.weights) if w) + np.zeros(count)
        for c in conditions
    ]
    return np.reshape(rows, (len(conditions), count))


def given(expressions: Sequence[Value]) -> Functions:
    derivatives = [list(expressions)]
    for _ in range(4):
        derivatives.append([derivative(value) for value in derivatives[-1]])
    return lambda s, order: np.column_stack([evaluate(value, s) for value in derivatives[order]])


def _series(coefficients: Array) -> Functions:
    return lambda s, order: np.asarray(legendre.legval(2 * s - 1, legendre.legder(coefficients, order, 2)).T)


def polynomials(conditions: Sequence[Condition], count: int) -> Functions:
    """The polynomials of lowest degree that meet the conditions, made orthonormal."""
    size = count + len(conditions)
    unit = np.diag(np.sqrt(2 * np.arange(size) + 1.0))
    rows, found = residuals(_series(unit), conditions, size), np.empty((size, 0))
    for degree in range(size):
        limits = np.vstack([rows, found.T])[:, : degree + 1]
        limits = limits[limits.any(axis=1)]
        new = (
            scipy.linalg.null_space(limits / np.linalg.norm(limits, axis=1, keepdims=True), 1e-13)
            if len(limits)
            else np.ones((1, 1))
        )
        if new.size:
            found = np.column_stack([found, np.pad(new[:, 0] * np.sign(new[-1, 0]), (0, size - degree - 1))])
    return _series(unit @ found[:, :count])


def _solutions(order: int, beta: Array, s: Array, k: int) -> Array:
    """The k-th derivatives of independent solutions of f'' = -beta^2 f or f'''' = beta^4 f, along a last axis."""
    beta, s = np.broadcast_arrays(beta, s)
    if order == 2 and (beta > 0).all():
        phase = beta * s + k * np.pi / 2
        return np.asarray(np.stack([np.cos(phase), np.sin(phase)], axis=-1) * beta[..., None] ** k)
    if (beta >= 1).all():  # decaying exponentials, since cosh and sinh of a high mode cancel every digit
        fading = np.stack([(-1) ** k * np.exp(-beta * s), np.exp(beta * (s - 1))], axis=-1) * beta[..., None] ** k
        return np.concatenate([_solutions(2, beta, s, k), fading], axis=-1)
    powers = [[(n, order * n + j - k) for n in range(8) if order * n + j >= k] for j in range(order)]
    return np.stack([sum(beta ** (order * n) * s**p / factorial(p) for n, p in terms) for terms in powers], axis=-1)


def _end_matrices(conditions: Sequence[Condition], order: int, beta: Array) -> Array:
    rows = []
    for c in conditions:
        parts = [w * _solutions(order, beta, np.array(c.s), k) for k, w in enumerate(c.weights)]
        parts.append(-c.inertia * beta[:, None] ** order * _solutions(order, beta, np.array(c.s), c.order))
        scale = abs(c.weights) @ np.maximum(beta, 1.0) ** np.arange(order)[:, None] + c.inertia * beta**order
        rows.append(sum(parts) / scale[:, None])
    return np.stack(rows, axis=1)


def _roots(conditions: Sequence[Condition], order: int, grid: Array) -> Array:
    def sign(beta: Array) -> Array:
        return np.asarray(np.linalg.det(_end_matrices(conditions, order, beta)) > 0)

    signs = sign(grid)
    change = np.flatnonzero(signs[1:] != signs[:-1])
    low, high = grid[change], grid[change + 1]
    for _ in range(55 if len(change) else 0):
        middle = (low + high) / 2
        same = sign(middle) == signs[change]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return high


def uniform_modes(conditions: Sequence[Condition], order: int, count: int) -> Functions:
    """The modes of a uniform member under the end conditions, rigid ones first. A rod's have an amplitude of 1."""
    at_rest = _end_matrices(conditions, order, np.zeros(1))[0]
    rigid = (
        scipy.linalg.null_space(at_rest[:, : order // 2], 1e-15)
        if at_rest[:, : order // 2].any()
        else np.eye(order // 2)
    )
    modes = [(0.0, np.pad(vector, (0, order // 2))) for vector in rigid.T]
    grids = np.geomspace(1e-3, 1 - 1e-12, 2000), np.arange(1, (count + 3) * np.pi, 0.005)
    for beta in np.concatenate([_roots(conditions, order, grid) for grid in grids]):
        modes.append((beta, np.linalg.svd(_end_matrices(conditions, order, np.array([beta]))[0])[2][-1]))
    if len(modes) < count:
        raise DeckError("the uniform member's modes could not be told apart; use basis=polynomial")
    signed = []
    for beta, vector in modes[:count]:
        start = np.array(
            [_solutions(order, np.array(beta), np.array(0.0), k) @ vector / max(beta, 1) ** k for k in range(order)]
        )
        signed.append((beta, vector * np.sign(start[np.argmax(abs(start) > 1e-8)])))
    return lambda s, k: np.column_stack([_solutions(order, np.array(beta), s, k) @ vector for beta, vector in signed])
