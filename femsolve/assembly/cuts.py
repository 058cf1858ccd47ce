"""Internal forces at a cut through a line element, from the equilibrium of its two parts.

A force is what the end forces give, interpolated between the ends, plus what the element's own load and inertia
cause in a simply supported span. So it balances them exactly, however coarse the mesh.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femsolve.arrays import Array
from femsolve.assembly.loads import LineLoad
from femsolve.elements import legendre
from femsolve.elements.field import Field

# For each internal force: its field, and whether it is a bending moment.
COMPONENTS = {
    "N": ("axial", False),
    "Vy": ("y", False),
    "Vz": ("z", False),
    "Mx": ("torsion", False),
    "My": ("z", True),
    "Mz": ("y", True),
}


@dataclass(frozen=True, eq=False)
class Cuts:
    field: Field  # refitted to one element for each cut
    which: Array  # those elements' positions in the whole field
    at: Array
    moment: bool

    @cached_property
    def _sense(self) -> float:
        return 1.0 if self.field.name in ("axial", "torsion") else -1.0

    @cached_property
    def _ends(self) -> Array:
        """The weights of the end forces."""
        weights = np.zeros((len(self.at), self.field.shape.shape[2]))
        pair = np.column_stack([self.at - 1, self.at])
        if self.moment:
            weights[:, [1, 3]] = pair * self.field.batch.lengths[:, None]
        else:
            weights[:, [0, len(self.field.coordinates) // 2]] = self._sense * pair
        return weights

    def _in_span(self, points: Array, couple: bool) -> Array:
        """What a unit force or couple at some points causes at the cut, with no end forces."""
        s = self.at[:, None]
        before = points < s
        if self.moment and not couple:
            return np.asarray(-self.field.batch.lengths[:, None] * np.where(before, points * (1 - s), s * (1 - points)))
        return np.asarray(np.where(before, s - 1, s) * (1.0 * self.moment if couple else self._sense))

    def influence(self, points: Array, couple: bool) -> Array:
        """The same with the element's coordinates held."""
        shapes = self.field.turn_at(points) if couple else self.field.shape_at(points)
        return np.asarray(self._in_span(points, couple) - (shapes @ self._ends[:, :, None])[:, :, 0])

    @cached_property
    def _quadrature(self) -> tuple[Array, Array]:
        batch, degree = self.field.batch, self.field.shape.shape[1] + 1
        halves = batch.quadrature(degree, 0.0, self.at), batch.quadrature(degree, self.at, 1.0)
        return np.hstack([half[0] for half in halves]), np.hstack([half[1] for half in halves]) * batch.lengths[:, None]

    def on_strains(self) -> Array:
        root, signs = self.field.stiffness()
        weights = (root @ self._ends[:, :, None])[:, :, 0]
        if self.moment and self.field.terms[-1].rigidity == "T":  # the axial force's lever arm about the chord
            factor, _ = self.field.factor(self.field.terms[-1])
            count = factor.shape[1]
            arm = legendre.values(self.at, count + 1) @ legendre.integral(np.eye(count)) / legendre.squared_norms(count)
            arm[:, 0] = 0.0
            arm *= self.field.batch.lengths[:, None]
            weights[:, -count:] += (factor @ arm[:, :, None])[:, :, 0] if factor.ndim == 3 else factor * arm
        return np.asarray(weights * signs)

    def on_accelerations(self) -> Array:
        field, (points, lengths) = self.field, self._quadrature
        weights = self._ends[:, None, :] @ field.mass()
        weights -= (self._in_span(points, False) * field.batch.at(field.density, points) * lengths)[
            :, None
        ] @ field.shape_at(points)
        if field.rotary:
            weights -= (self._in_span(points, True) * field.batch.at(field.rotary, points) * lengths)[
                :, None
            ] @ field.turn_at(points)
        return np.asarray(weights[:, 0])

    def of_load(self, load: LineLoad) -> Array:
        points, lengths = self._quadrature
        return np.asarray(
            (self.influence(points, load.couple) * load.at(self.field, self.which, points) * lengths).sum(axis=1)
        )
