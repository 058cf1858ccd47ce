"""The 12-DOF plate whose matrices cancel the leading terms of its own error. docs/plate-theory.md derives them.

Each correction is a product of two derivatives of w, averaged over the element. None touches a rigid motion or a
constant curvature, so the element passes the same patch test as the one it corrects.
"""

import numpy as np

from femsolve.arrays import Array
from femsolve.elements import plate_mzc
from femsolve.elements.plate import Formulation


def _products(aspect: Array, weights: dict[tuple[str, str], Array]) -> Array:
    """The matrix of a sum of weighted products, such as w_xxy w_xxy, for an element of unit area."""

    def mean(derivative: str) -> Array:
        i, j = derivative.count("x"), derivative.count("y")
        return np.outer(aspect ** ((j - i) / 2), plate_mzc.FORMULATION.series(i, j)[0, 0])

    total = sum(np.einsum("n,ni,nj->nij", weight, mean(p), mean(q)) for (p, q), weight in weights.items())
    return np.asarray((total + np.transpose(total, (0, 2, 1))) / 2)


def _stiffness(aspect: Array, poisson: Array) -> Array:
    a2, b2 = aspect, 1 / aspect
    along_x, along_y = (2 * (1 + poisson) * side**2 + 8 for side in (a2, b2))
    # Past sides of about 12 to 1 the full cross term would leave the matrix indefinite.
    cross = np.maximum(6 - a2**2 - b2**2, -1.8 * np.sqrt((along_x + 5) * (along_y + 5)))
    weights = {
        ("xxy", "xxy"): (b2 + poisson * a2) / 6,
        ("xyy", "xyy"): (a2 + poisson * b2) / 6,
        ("xxxy", "xxxy"): along_x / 720,
        ("xyyy", "xyyy"): along_y / 720,
        ("xxxy", "xyyy"): cross / 720,
    }
    return _products(aspect, weights)[:, 3:, 3:]


def _mass(aspect: Array, poisson: Array) -> Array:
    a2, b2 = aspect, 1 / aspect
    # The sixth-order terms are derived for a square. On a long element they would bring spurious modes down.
    sixth = (2 / (a2**2 + b2**2)) ** 2 / 302_400
    weights = {
        ("xx", "xx"): a2**2 / 720,
        ("yy", "yy"): b2**2 / 720,
        ("xy", "xy"): 8 * a2 * b2 / 720,
        ("xxx", "xxx"): 23 * a2**3 * sixth,
        ("yyy", "yyy"): 23 * b2**3 * sixth,
        ("xxy", "xxy"): 227 * a2**2 * b2 * sixth,
        ("xyy", "xyy"): 227 * a2 * b2**2 * sixth,
    }
    return _products(aspect, weights)


FORMULATION = Formulation(plate_mzc.TERMS, _stiffness, _mass)
