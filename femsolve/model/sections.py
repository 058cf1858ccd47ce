"""Area, second moments, torsion constant and shear factors of the standard cross-sections.

The depth h lies along local y and the width b along local z. Shear factors are those of Cowper (1966).
Sizes are arrays, so a shape may vary along a member.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from femsolve.arrays import Array


class Geometry(NamedTuple):
    area: Array
    iy: Array
    iz: Array
    torsion: Array
    kappa_y: Array | float
    kappa_z: Array | float
    possible: Array | bool = True  # false where the walls leave no room inside


def _rectangle_kappa(nu: float) -> float:
    return 10 * (1 + nu) / (12 + 11 * nu)


def rect(nu: float, b: Array, h: Array) -> Geometry:
    long, short = np.maximum(b, h), np.minimum(b, h)
    # Saint-Venant's series, with the slowly converging sum of 1/n^5 over odd n taken out whole.
    odd_zeta = 1.0045237627951396
    aspect = long / np.maximum(short, 1e-30 * long + 1e-300)
    series = odd_zeta - sum((1 - np.tanh(n * np.pi * aspect / 2)) / n**5 for n in range(1, 13, 2))
    torsion = long * short**3 / 3 - 64 / np.pi**5 * short**4 * series
    return Geometry(b * h, h * b**3 / 12, b * h**3 / 12, torsion, _rectangle_kappa(nu), _rectangle_kappa(nu))


def tube(nu: float, d: Array, t: Array) -> Geometry:
    bore = d - 2 * t
    second = np.pi * (d**4 - bore**4) / 64
    m2 = (bore / np.where(d > 0, d, 1.0)) ** 2
    kappa = 6 * (1 + nu) * (1 + m2) ** 2 / ((7 + 6 * nu) * (1 + m2) ** 2 + (20 + 12 * nu) * m2)
    return Geometry(np.pi * t * (d - t), second, second, 2 * second, kappa, kappa, bore >= 0)


def circle(nu: float, d: Array) -> Geometry:
    return tube(nu, d, d / 2)


def _box_kappa(nu: float, flange: Array, flange_t: Array, web: Array, web_t: Array) -> Array:
    m, n = flange * flange_t / (web * web_t), flange / web
    plain, poisson = 12 + 72 * m + 150 * m**2 + 90 * m**3, 11 + 66 * m + 135 * m**2 + 90 * m**3
    return np.asarray(10 * (1 + nu) * (1 + 3 * m) ** 2 / (plain + nu * poisson + 10 * n**2 * ((3 + nu) * m + 3 * m**2)))


def box(nu: float, b: Array, h: Array, tf: Array, tw: Array) -> Geometry:
    inner_b, inner_h, mid_b, mid_h = b - 2 * tw, h - 2 * tf, b - tw, h - tf
    return Geometry(
        b * h - inner_b * inner_h,
        (h * b**3 - inner_h * inner_b**3) / 12,
        (b * h**3 - inner_b * inner_h**3) / 12,
        2 * (mid_b * mid_h) ** 2 / (mid_b / tf + mid_h / tw),  # Bredt
        _box_kappa(nu, mid_b, tf, mid_h, tw),
        _box_kappa(nu, mid_h, tw, mid_b, tf),
        (inner_b > 0) & (inner_h > 0),
    )


def ibeam(nu: float, b: Array, h: Array, tf: Array, tw: Array) -> Geometry:
    web, mid_h = h - 2 * tf, h - tf
    area = 2 * b * tf + web * tw
    m, n = 2 * b * tf / (mid_h * tw), b / mid_h
    plain, poisson = 12 + 72 * m + 150 * m**2 + 90 * m**3, 11 + 66 * m + 135 * m**2 + 90 * m**3
    below = plain + nu * poisson + 30 * n**2 * (m + m**2) + 5 * nu * n**2 * (8 * m + 9 * m**2)
    return Geometry(
        area,
        (2 * tf * b**3 + web * tw**3) / 12,
        (b * h**3 - (b - tw) * web**3) / 12,
        (2 * b * tf**3 + web * tw**3) / 3,
        10 * (1 + nu) * (1 + 3 * m) ** 2 / below,
        _rectangle_kappa(nu) * 2 * b * tf / area,  # sideways, the flanges carry the shear as two rectangles
        (web > 0) & (b >= tw),
    )


SHAPES: dict[str, tuple[Callable[..., Geometry], tuple[str, ...]]] = {
    "rect": (rect, ("b", "h")),
    "circle": (circle, ("d",)),
    "tube": (tube, ("d", "t")),
    "box": (box, ("b", "h", "tf", "tw")),
    "ibeam": (ibeam, ("b", "h", "tf", "tw")),
}
