"""Solves of (S^T diag(w) S + B) u = f that stay accurate however ill-conditioned the assembled matrix is."""

from contextlib import suppress

import numpy as np
from scipy.sparse import block_array
from scipy.sparse.linalg import splu

from femsolve.arrays import Array, Sparse, diagonal, ratio, times
from femsolve.solvers.factor import Factor, Singular
from femsolve.solvers.pencil import Inaccurate, Pencil, Shapes

SOUND_PIVOT = 1e-11  # a pivot this much smaller than its diagonal has lost most of its digits


class _Mixed:
    """The forces as unknowns beside the displacements: stiff and soft terms are never added, so neither is lost."""

    def __init__(self, pencil: Pencil, weights: Array, rest: Sparse | None) -> None:
        strain = pencil.strain @ diagonal(pencil.scale)
        rows = np.sqrt(times(strain.multiply(strain), np.ones(pencil.size)))
        # Every row is made much larger than the unit diagonal, since pivoting on that would form K again.
        self._unit = 1e-3 * rows[rows > 0].min(initial=rows.max(initial=0.0) or 1.0)
        self._scale, self._weights = pencil.scale[:, None] / self._unit, weights[:, None]
        strain /= self._unit
        scale = diagonal(self._scale[:, 0])
        corner = None if rest is None else scale @ rest @ scale
        try:
            self._lu = splu(block_array([[diagonal(-1 / weights), strain], [strain.T, corner]], format="csc"))
        except RuntimeError:
            raise Singular from None

    def solve(self, load: Array, offset: Array) -> Shapes:
        found = self._lu.solve(np.vstack([-offset, load * self._scale]))
        return Shapes(found[len(offset) :] * self._scale, found[: len(offset)] / self._weights)


class Solver:
    """Uses the assembled matrix, refined with residuals in factored form, until that stops converging."""

    def __init__(self, pencil: Pencil, weights: Array | complex = 1.0, rest: Sparse | None = None) -> None:
        self.pencil, self._rest = pencil, rest
        self._weights = weights * pencil.signs
        self._plain: Factor | None = None
        self._mixed: _Mixed | None = None
        self.first_error = 1.0  # of the last solve, before refinement
        self.smallest_pivot = 0.0
        self.definite = False
        matrix = pencil.stiffness * weights if np.isscalar(weights) else pencil.assembled(weights)
        matrix = matrix if rest is None else matrix + rest
        self._dtype = matrix.dtype
        with suppress(Singular):
            factor = Factor(matrix, pencil.interior)
            pivots = factor.pivots
            self.smallest_pivot = float(ratio(abs(pivots), pencil.magnitude, 1.0).min(initial=1.0))
            self._plain = factor if self.smallest_pivot > SOUND_PIVOT else None
            self.definite = self._plain is not None and bool((pivots.real > 0).all())

    def unrefined(self, load: Array) -> Array:
        if self._plain:
            return self._plain.solve(load)
        return self._fallback().solve(load, np.zeros((len(self._weights), load.shape[1]))).u

    def displacements(self, load: Array, accuracy: float) -> Array:
        """Skips the refinement if the last solve showed that it is not needed."""
        return self.unrefined(load) if self.first_error < accuracy else self.solve(load).u

    def _fallback(self) -> _Mixed:
        self._mixed = self._mixed or _Mixed(self.pencil, self._weights, self._rest)
        return self._mixed

    def solve(self, load: Array, offset: Array | None = None) -> Shapes:
        """`offset` is a strain that is there without displacement: e = S u + offset."""
        load = np.asarray(load, np.result_type(load, self._dtype))
        offset = np.zeros((len(self._weights), load.shape[1])) if offset is None else offset
        if self._plain and (found := self._refined(self._plain, load, offset)):
            return found
        self._plain = None
        found, change = self._fallback().solve(load, offset), 1.0
        for turn in range(4):
            misfit = found.e - times(self.pencil.strain, found.u) - offset
            step = self._fallback().solve(self._unbalance(found, load), misfit)
            found = found.minus(step)
            change = self._change(step.u, found.u)
            self.first_error = self.first_error if turn else change
            if change < 1e-9:
                break
        if not change < 1e-6:
            raise Inaccurate("the equations are too ill-conditioned to solve")
        return found

    def _unbalance(self, shapes: Shapes, load: Array) -> Array:
        force = times(self.pencil.strain.T, shapes.e * self._weights[:, None]) - load
        return force if self._rest is None else force + times(self._rest, shapes.u)

    def _change(self, step: Array, u: Array) -> float:
        return float(ratio(self.pencil.amplitudes(step), self.pencil.amplitudes(u)).max(initial=0.0))

    def _refined(self, factor: Factor, load: Array, offset: Array) -> Shapes | None:
        found, before = Shapes(np.zeros_like(load), offset), 1.0
        for turn in range(6):
            step = factor.solve(self._unbalance(found, load) if turn or offset.any() else -load)
            found = found.minus(self.pencil.shapes(step))
            if turn:
                change = self._change(step, found.u)
                self.first_error = change if turn == 1 else self.first_error
                if change * change <= 1e-14 * before or change < 1e-13:
                    return found
                if not change < 2e-3 * before:
                    break
                before = change
        return None
