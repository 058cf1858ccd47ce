"""Collocation: the differential equation is made to hold at as many points as there are functions."""

from math import comb
from typing import NamedTuple

import numpy as np
import scipy.linalg

from femsolve.analyses.global_methods.bases import Functions, residuals
from femsolve.analyses.global_methods.line import Line
from femsolve.arrays import Array
from femsolve.diagnostics import DeckError, SolveError


class Collocated(NamedTuple):
    stiffness: Array
    mass: Array
    omega: Array  # nan for a root that is complex, negative or infinite
    right: Array  # of unit length
    left: Array  # left^T M right = I


class Collocation:
    def __init__(self, line: Line, functions: Functions, points: str) -> None:
        self.line, self.functions, self.points = line, functions, points
        inside = (line.s > 0) & (line.s < 1)
        links = line.model.links
        between = ~np.isnan(line.s[links.ends]).any(axis=1) & (links.ends[:, 1] >= 0) & (links.stiffness > 0)
        if between.any() or any(values[inside].any() for values in (line.held, line.springs, line.masses)):
            raise DeckError("collocation would not see a support, spring or mass between the ends; use *RITZ")
        self.rigidity, self.tension = line.series(line.rigidity, 0, 1), line.series("T", 0, 1)
        check = np.linspace(0, 1, 301)
        for name, series in ((line.rigidity, self.rigidity), ("T", self.tension)):
            exact = line.property_at(name, check)
            if abs(series(check) - exact).max() > 1e-10 * abs(exact).max():
                raise DeckError(
                    f"collocation differentiates {name.removesuffix('z')}, which is not smooth here; use *RITZ"
                )
        # A mass at an end makes that end's condition depend on the frequency, so it becomes one of the equations.
        self.with_mass = [condition for condition in line.conditions() if condition.inertia]

    def _points(self, count: int) -> Array:
        steps = np.arange(1, count + 1)
        if self.points == "midpoints":
            return np.asarray((steps - 0.5) / max(count, 1))
        # At a held end every function is zero and the equation is empty, so the points then stop short of it.
        return np.asarray(steps / (count + bool(self.line.held[self.line.s == 1, 0].any() or self.with_mass)))

    def _matrices(self, terms: int) -> tuple[Array, Array]:
        line, functions, ends = self.line, self.functions, self.with_mass
        if terms <= len(ends):
            raise DeckError(f"the masses at the ends take {len(ends)} of the equations; ask for more terms than that")
        s, half = self._points(terms - len(ends)), line.order // 2
        parts = (
            comb(half, k) * self.rigidity.deriv(k)(s)[:, None] * functions(s, line.order - k) for k in range(half + 1)
        )
        stiffness = (-1) ** half * np.sum(list(parts), axis=0) / line.length**line.order
        if line.order == 4:
            stiffness -= sum(self.tension.deriv(k)(s)[:, None] * functions(s, 2 - k) for k in (0, 1)) / line.length**2
        mass = line.property_at(line.inertia, s)[:, None] * functions(s, 0)
        end_mass = [c.inertia * functions(np.array([c.s]), c.order) for c in ends]
        return np.vstack([stiffness, residuals(functions, ends, mass.shape[1])])[:, :terms], np.vstack(
            [mass, *end_mass]
        )[:, :terms]

    def solve(self, terms: int) -> Collocated:
        stiffness, mass = self._matrices(terms)
        rows = np.linalg.norm(mass, axis=1, keepdims=True)
        rows = np.where(rows > 1e-12 * rows.max(), rows, rows.max())
        if (
            not rows.all()
            or np.linalg.cond(mass / rows + stiffness / rows / max(abs(stiffness / rows).max(), 1e-300)) > 1e13
        ):
            raise SolveError(f"with {terms} terms the functions cannot be told apart at these points; use fewer terms")
        values, left, right = scipy.linalg.eig(stiffness / rows, mass / rows, left=True)
        noise = 1e-13 * abs(values[np.isfinite(values)]).max(initial=0.0)
        values[abs(values) < noise] = 0.0
        order = np.argsort(abs(values), kind="stable")
        values, left, right = values[order], (left / rows)[:, order].real, right[:, order].real
        sound = np.isfinite(values) & (values.imag == 0) & (values.real >= 0)
        right *= np.sign(right[abs(right).argmax(axis=0), np.arange(terms)])
        left[:, sound] = left[:, sound] @ np.linalg.inv(left[:, sound].T @ mass @ right[:, sound]).T
        left[:, ~sound] = right[:, ~sound] = np.nan
        return Collocated(stiffness, mass, np.sqrt(np.where(sound, values.real, np.nan)), right, left)
