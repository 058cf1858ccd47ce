"""Block Lanczos with full reorthogonalisation and thick restarts, for the largest eigenvalues of A^-1 M."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from femsolve.arrays import Array, Sparse, column_dots, times

TOLERANCE = 1e-10
_NOTHING_NEW = 1e-13
_MOST_RESTARTS = 60


class Ritz(NamedTuple):
    values: Array  # descending
    vectors: Array  # M-orthonormal columns
    converged: bool
    exhausted: bool  # no motion with mass is left beyond these


class _Basis:
    """M-orthonormal vectors, kept as rows, behind those that are locked."""

    def __init__(self, mass: Sparse, locked: Array, room: int) -> None:
        self.mass, self.first = mass, locked.shape[1]
        self.rows = np.empty((self.first + room, mass.shape[0]))
        self.rows[: self.first] = locked.T
        self.end = self.first

    def project_out(self, block: Array, start: int = 0) -> tuple[Array, Array]:
        """Take the rows from `start` on out of a block, in place. Returns their weights and the norms it had."""
        weighted = times(self.mass, block)
        norms = np.sqrt(abs(column_dots(block, weighted)))
        weights = self.rows[start : self.end] @ weighted
        block -= (weights.T @ self.rows[start : self.end]).T
        return weights, norms

    def append(self, block: Array, recent: int) -> tuple[Array, Array, Array]:
        """Add what is new in a block. Returns its weights on the old rows and on the new, and M times the new."""
        weights = np.zeros((self.end, block.shape[1]))
        weights[recent:], original = self.project_out(block, recent)
        coupling = np.eye(block.shape[1])
        for _ in range(4):
            more, before = self.project_out(block)
            weights += more @ coupling
            weighted = times(self.mass, block)
            gram = block.T @ weighted
            norms = np.sqrt(abs(gram.diagonal()))
            alive = np.flatnonzero(norms > _NOTHING_NEW * original)
            values, vectors = np.linalg.eigh(gram[np.ix_(alive, alive)] / np.outer(norms[alive], norms[alive]))
            # Columns that all but repeat each other are scaled up together, and sorted out in the next pass.
            roots = np.sqrt(np.maximum(values, 1e-14))
            turn = np.zeros((block.shape[1], len(alive)))
            turn[alive] = vectors / roots / norms[alive, None]
            coupling = (vectors * roots * norms[alive, None]).T @ coupling[alive]
            original, block = np.sqrt(original**2 @ turn**2), block @ turn
            if not len(alive) or (values[0] > 1e-3 and (norms > 0.1 * before)[alive].all()):
                break
        self.rows[self.end : self.end + block.shape[1]] = block.T
        self.end += block.shape[1]
        return weights[self.first :], coupling, weighted @ turn


def lanczos(
    solve: Callable[[Array], Array],
    mass: Sparse,
    locked: Array,
    wanted: int,
    width: int,
    seed: int,
    glance: bool = False,
) -> Ritz:
    """The `wanted` largest eigenpairs M-orthogonal to `locked`. A `glance` stops early, converged or not."""
    size, rng = mass.shape[0], np.random.default_rng(seed)
    room = min(wanted + 6 * width + (10 if glance else max(80, 3 * wanted // 2)), size) + 2 * width
    basis = _Basis(mass, locked, room)
    projected = np.zeros((room, room))
    spread = np.sqrt(mass.diagonal())
    spread = np.divide(1.0, spread, out=np.zeros(size), where=spread > 0)[:, None]

    def fresh(count: int) -> Array:
        start = spread * (rng.random((size, count)) - 0.5)
        basis.project_out(start)
        before = np.sqrt(abs(column_dots(start, times(mass, start))))
        return (
            basis.append(solve(times(mass, start[:, before > 1e-9])), 0)[2] if (before > 1e-9).any() else start[:, :0]
        )

    pushed, done, recent, restarts, due = fresh(width), 0, basis.first, 0, wanted + width
    values, vectors, converged = np.empty(0), np.empty((0, 0)), True
    while pushed.shape[1]:
        last = slice(done, basis.end - basis.first)
        weights, coupling, pushed = basis.append(solve(pushed), recent)
        recent, done = basis.first + last.start, last.stop
        projected[:done, last] = weights
        if pushed.shape[1] < width:
            pushed = np.hstack([pushed, fresh(width - pushed.shape[1])])
        full = done + 2 * width > room
        if done < due and pushed.shape[1] and not full:
            continue
        due = done + done // 20
        values, vectors = np.linalg.eigh(projected[:done, :done], "U")
        values, vectors = values[::-1], vectors[:, ::-1]
        residuals = np.linalg.norm(coupling @ vectors[last, :wanted], axis=0)
        converged = bool((residuals <= TOLERANCE * abs(values[:wanted]) + 1e-16 * values[0]).all())
        if converged or (full and (glance or restarts == _MOST_RESTARTS)):
            break
        if full:
            kept = min(wanted + (done - wanted) // 3, done)
            active = basis.rows[basis.first :]
            for columns in range(0, size, 20_000):  # in slices, to need no second copy of the basis
                part = slice(columns, columns + 20_000)
                active[:kept, part] = vectors[:, :kept].T @ active[:done, part]
            active[kept : kept + pushed.shape[1]] = active[done : done + pushed.shape[1]]
            projected[:] = 0.0
            projected[:kept, :kept] = np.diag(values[:kept])
            basis.end, done, recent, restarts, due = (
                basis.first + kept + pushed.shape[1],
                kept,
                basis.first,
                restarts + 1,
                kept,
            )
    found = int((values[:wanted] > _NOTHING_NEW * values.max(initial=0.0)).sum())
    shapes = basis.rows[basis.first : basis.first + len(vectors)].T @ vectors[:, :found]
    return Ritz(values[:found], shapes, converged, found < wanted)
