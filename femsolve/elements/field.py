"""A field is one motion of a line element (stretch, twist, or deflection in one plane), given by its shape functions.

Shapes and strains are Legendre series: arrays of (element or 1, term, local coordinate). Stiffness and mass are
integrated from them, so taper, shear and enrichment need no matrices of their own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femsolve.arrays import Array
from femsolve.elements import legendre
from femsolve.elements.contract import Batch, Coordinate


class Term(NamedTuple):
    """Energy of the form rigidity / length^power times the integral over 0..1 of a strain squared."""

    strain: Array
    rigidity: str
    power: int


@dataclass(frozen=True, eq=False)
class Field:
    batch: Batch
    name: str  # axial, torsion, y or z
    coordinates: Sequence[Coordinate]
    direction: Array  # of its displacement; for torsion, of its rotation
    shape: Array
    terms: Sequence[Term]
    density: str
    turn: Array | None = None  # in bending: the section's rotation, times the length
    turn_axis: Array | None = None
    rotary: str = ""
    lumped_share: float = 0.0
    stations: int = 2  # the points on which mass is lumped; 0 where lumping drops it
    added_mass: Array | None = None  # per unit of the element's mass

    @property
    def inner(self) -> int:
        return int(self.shape.shape[2]) - len(self.coordinates)

    def factor(self, term: Term) -> tuple[Array, Array]:
        """W and J with energy = (W c)^T diag(J) (W c) for a strain's terms c. If uniform, W's diagonals."""
        batch, count = self.batch, term.strain.shape[1]
        scale = batch.lengths[:, None] ** -term.power
        if not batch.tapered:
            weights = batch.middle(term.rigidity)[:, None] * scale * legendre.squared_norms(count)
            return np.sqrt(abs(weights)), np.where(weights < 0, -1.0, 1.0)
        weights, vectors = np.linalg.eigh(batch.gram(term.rigidity, count))
        signs = np.where(weights < 0, -1.0, 1.0) if term.rigidity == "T" else np.ones_like(weights)
        return np.sqrt(abs(weights) * scale)[:, :, None] * vectors.transpose(0, 2, 1), signs

    def stiffness(self) -> tuple[Array, Array]:
        count = len(self.batch.members)
        roots, signs = [np.empty((count, 0, self.shape.shape[2]))], [np.empty((count, 0))]
        for term in self.terms:
            factor, sign = self.factor(term)
            roots.append(factor @ term.strain if factor.ndim == 3 else factor[:, :, None] * term.strain)
            signs.append(sign)
        return np.concatenate(roots, axis=1), np.concatenate(signs, axis=1)

    def stiffness_rows(self, rows: slice) -> Array:
        found = np.zeros((len(self.batch.members), *self.shape[0, 0, rows].shape, self.shape.shape[2]))
        for strain, rigidity, power in self.terms:
            found += (
                self.batch.weighted(rigidity, strain[:, :, rows], strain) * self.batch.lengths[:, None, None] ** -power
            )
        return found

    def consistent_mass(self, rows: slice = slice(None)) -> Array:
        lengths = self.batch.lengths[:, None, None]
        mass = self.batch.weighted(self.density, self.shape[:, :, rows], self.shape)
        mass *= lengths
        if self.rotary and self.turn is not None:
            mass += self.batch.weighted(self.rotary, self.turn[:, :, rows], self.turn) / lengths
        return mass

    def mass(self) -> Array:
        mass = self.consistent_mass()
        if not self.lumped_share and self.added_mass is None:
            return mass
        points, weights = self.batch.quadrature(2)
        spread = self.batch.at(self.density, points) * weights * self.batch.lengths[:, None]
        total = spread.sum(axis=1)[:, None, None]
        if self.added_mass is not None:
            return np.asarray(mass + total * self.added_mass)
        return np.asarray((1 - self.lumped_share) * mass + self.lumped_share * self._lumped(points, spread))

    def _lumped(self, s: Array, spread: Array) -> Array | float:
        """Each station takes the mass that its own interpolating polynomial weighs."""
        if not self.stations:
            return 0.0
        linear = self.stations == 2
        lagrange = [1 - s, s] if linear else [(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)]
        shares = np.column_stack([(spread * weight).sum(axis=1) for weight in lagrange])
        kept = np.maximum(shares, 0.0)  # a steep taper can leave an end of a three-node element with less than nothing
        kept *= (shares.sum(axis=1) / np.maximum(kept.sum(axis=1), np.finfo(float).tiny))[:, None]
        at = np.round(self.shape_at(np.linspace(0, 1, self.stations)[None]), 14)
        return np.asarray(at.transpose(0, 2, 1) @ (kept[:, :, None] * at))

    def shape_at(self, points: Array) -> Array:
        """Displacement per local coordinate at points (a row an element, or one row for all)."""
        return np.asarray(legendre.values(points, self.shape.shape[1]) @ self.shape)

    def turn_at(self, points: Array) -> Array:
        assert self.turn is not None
        return np.asarray(legendre.values(points, self.turn.shape[1]) @ self.turn / self.batch.lengths[:, None, None])
