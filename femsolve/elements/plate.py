"""Thin rectangular plates in bending.

On the unit square the deflection is a sum of products of Legendre polynomials P_i(x) P_j(y). A corner's coordinates
are w, a w_x, b w_y and, with four to a corner, a b w_xy, for sides a and b. The amplitudes of all terms but the three
rigid ones are the natural deformations.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femsolve.arrays import Array
from femsolve.elements import legendre
from femsolve.elements.contract import ROTATION, TRANSLATION, TWIST, Coordinate
from femsolve.model.geometry import first_at_same_point
from femsolve.model.structure import Model, snapped

_CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])
_SLOPE = np.array([[0, 2, 0, 2], [0, 0, 6, 0], [0, 0, 0, 10], [0, 0, 0, 0]], float)  # differentiates a cubic series
_NORMS = np.outer(legendre.squared_norms(4), legendre.squared_norms(4))
RIGID_TERMS = ((0, 0), (1, 0), (0, 1))


@dataclass(frozen=True, eq=False)
class Formulation:
    """Corrections take the aspect ratios a/b and Poisson's ratios, and give a stack of matrices over the terms."""

    terms: tuple[tuple[int, int], ...]  # the degrees (i, j), RIGID_TERMS first
    stiffness_correction: Callable[[Array, Array], Array] | None = None  # per D / (a b), without the rigid terms
    mass_correction: Callable[[Array, Array], Array] | None = None  # per m a b

    def series(self, along_x: int = 0, along_y: int = 0) -> Array:
        """A derivative of each term, as (i, j, term)."""
        i, j = np.transpose(self.terms)
        power = np.linalg.matrix_power
        return np.asarray(power(_SLOPE, along_x)[:, None, i] * power(_SLOPE, along_y)[None, :, j])

    def terms_at(self, points: Array, along_x: int = 0, along_y: int = 0) -> Array:
        x, y = legendre.values(points.T, 4)
        return np.asarray(np.einsum("pi,pj,ijt->pt", x, y, self.series(along_x, along_y)))

    @cached_property
    def amplitudes(self) -> Array:
        """The terms' amplitudes from the corners' coordinates."""
        orders = [(0, 0), (1, 0), (0, 1), (1, 1)][: len(self.terms) // 4]
        at_corners = np.stack([self.terms_at(_CORNERS, *order) for order in orders], axis=1)
        # The inverse is a matrix of simple fractions; exact ones keep rigid motions free of strain.
        return np.asarray(np.round(14400 * np.linalg.inv(at_corners.reshape(len(self.terms), -1))) / 14400)

    def gram(self, left: tuple[int, int], right: tuple[int, int]) -> Array:
        return np.asarray(np.einsum("ijs,ij,ijt->st", self.series(*left), _NORMS, self.series(*right)))

    def natural_stiffness(self, aspect: Array, poisson: Array) -> Array:
        """Per D / (a b)."""
        xx, yy, xy = (2, 0), (0, 2), (1, 1)
        r2, nu = aspect[:, None, None] ** 2, poisson[:, None, None]
        bending = self.gram(xx, xx) / r2 + self.gram(yy, yy) * r2 + nu * (self.gram(xx, yy) + self.gram(yy, xx))
        stiffness = (bending + 2 * (1 - nu) * self.gram(xy, xy))[:, 3:, 3:]
        return np.asarray(
            stiffness + self.stiffness_correction(aspect, poisson) if self.stiffness_correction else stiffness
        )


@dataclass(frozen=True, eq=False)
class PlateBatch:
    model: Model
    formulation: Formulation
    plates: Array
    inner: int = 0

    @property
    def per_node(self) -> int:
        return len(self.formulation.terms) // 4

    @cached_property
    def _edges(self) -> Array:
        corners = self.model.nodes.xyz[self.model.plates.corners[self.plates]]
        return np.asarray(corners[:, [1, 3]] - corners[:, :1])

    @cached_property
    def sides(self) -> Array:
        return np.asarray(np.linalg.norm(self._edges, axis=2))

    @cached_property
    def axes(self) -> Array:
        """The first side, the last side, and the normal that they turn about."""
        first = self._edges[:, 0] / self.sides[:, :1]
        normal = np.cross(first, self._edges[:, 1])
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        return snapped(np.stack([first, np.cross(normal, first), normal], axis=1))

    def _twist(self) -> Array:
        """A key that plates of one orientation share, and the factor from that orientation's twist to this one's."""
        signs = np.where(self.axes @ [0.5377131, 0.7143179, 0.4479113] < 0, -1.0, 1.0)
        x, y, normal = (self.axes * signs[:, :, None]).transpose(1, 0, 2)
        _, first, which = np.unique(np.round(x + y + np.pi * normal, 6), axis=0, return_index=True, return_inverse=True)
        key = first_at_same_point((x + y + np.pi * normal)[first], 1e-4)[which.ravel()]
        return np.column_stack([key, signs.prod(axis=1) * self.sides.prod(axis=1)])

    @cached_property
    def coordinates(self) -> list[Coordinate]:
        x, y, normal = self.axes.transpose(1, 0, 2)
        kinds = [(TRANSLATION, normal), (ROTATION, -y * self.sides[:, :1]), (ROTATION, x * self.sides[:, 1:])]
        kinds += [(TWIST, self._twist())] if self.per_node == 4 else []
        return [Coordinate(nodes, *kind) for nodes in self.model.plates.corners[self.plates].T for kind in kinds]

    @cached_property
    def _shapes(self) -> tuple[Array, Array, Array]:
        """The distinct aspect and Poisson's ratios, and which of them each plate has."""
        pairs = np.round(self.sides[:, 0] / self.sides[:, 1], 13) + 1j * self.model.plates.poisson[self.plates]
        distinct, which = np.unique(pairs, return_inverse=True)
        return distinct.real, distinct.imag, which

    def stiffness(self) -> tuple[Array, Array]:
        aspect, poisson, which = self._shapes
        root = np.linalg.cholesky(self.formulation.natural_stiffness(aspect, poisson)).transpose(0, 2, 1)
        scale = np.sqrt(self.model.plates.rigidity[self.plates] / self.sides.prod(axis=1))
        root = (root @ self.formulation.amplitudes[3:])[which] * scale[:, None, None]
        return root, np.ones(root.shape[:2])

    def mass(self) -> Array:
        formulation, (aspect, poisson, which) = self.formulation, self._shapes
        unit = np.repeat(formulation.gram((0, 0), (0, 0))[None], len(aspect), axis=0)
        if formulation.mass_correction:
            unit += formulation.mass_correction(aspect, poisson)
        unit = formulation.amplitudes.T @ unit @ formulation.amplitudes
        return np.asarray(unit[which] * (self.model.plates.mass[self.plates] * self.sides.prod(axis=1))[:, None, None])

    def pressure(self) -> Array:
        """The forces on the local coordinates of a unit pressure along the normal."""
        return np.outer(self.sides.prod(axis=1), self.formulation.amplitudes[0])

    def shape_at(self, points: Array) -> Array:
        """Deflection per local coordinate at points of the unit square."""
        return np.asarray(self.formulation.terms_at(points) @ self.formulation.amplitudes)
