"""Frequency response functions."""

from dataclasses import dataclass, replace

import numpy as np

from femsolve.analyses.response import Response, describe_settling, response_change, starting_modes
from femsolve.analyses.study import Study
from femsolve.arrays import Array
from femsolve.assembly.inputs import PlantBuilder, grouped
from femsolve.assembly.system import System
from femsolve.diagnostics import counted, listed
from femsolve.model.requests import FrfRequest
from femsolve.progress import Progress
from femsolve.solvers.harmonic import Drive, Harmonic
from femsolve.solvers.plant import Basis, Plant, reduce_to
from femsolve.solvers.subspace import modal_basis, residual_basis, settle, whole_basis
from femsolve.solvers.sweep import sweep

WHOLE_SIZE = 120  # up to this many unknowns, all modes are the quickest exact route
WHOLE_SIZE_MODAL = 1_500
_SETTLED = 1e-9


@dataclass(frozen=True, eq=False)
class FrfResult(Response):
    """Complex amplitudes for the time factor exp(+i omega t); inf where an output is unbounded."""

    @property
    def frequency_hz(self) -> Array:
        return self.axis


def _plant(study: Study, system: System, request: FrfRequest, omega: Array) -> tuple[Plant, Drive]:
    moving = omega[omega > 0] if omega.any() else omega
    damping = study.damping(system, request.tol, (float(moving[0]), float(moving[-1])))
    builder = PlantBuilder(system, damping, request.actions.outputs)
    amplitudes: list[complex] = []
    powers: list[int] = []
    for group in grouped(system, request.actions.loads, study.log):
        builder.add_group(group)
        own = [0] if group.order is None else [k - group.order for k in range(3)]
        quarters, rest = divmod(group.amount.phase, 90)  # right angles exactly
        amplitudes += [1j ** int(quarters % 4) * np.exp(1j * np.radians(rest))] * len(own)
        powers += own
    return builder.plant(), Drive(np.array(amplitudes), np.array(powers))


def _solve(study: Study, system: System, request: FrfRequest) -> FrfResult:
    omega, labels = 2 * np.pi * request.frequencies, tuple(output.label for output in request.actions.outputs)
    plant, drive = _plant(study, system, request, omega)
    size, modal = system.pencil.size, bool(plant.dynamics.modal)

    def respond(basis: Basis) -> tuple[Array, Array]:
        with Progress("frequency lines", len(omega)) as progress:
            lines = Harmonic(plant, reduce_to(plant.dynamics, basis), drive, [plant.observer]).lines(omega, progress)
        return lines.values, lines.noise.max(axis=0)

    if request.modes:
        modes = study.truncated(system, request.modes, request.place)
        parts = modes.values, modes.shapes(system.pencil)
        values, noise = respond(residual_basis(plant, *parts) if request.residual else modal_basis(*parts))
        method = f"a sum of {counted(len(modes.values), 'mode')}" + " with the static correction" * request.residual
    elif size <= (WHOLE_SIZE_MODAL if modal else WHOLE_SIZE):
        (values, noise), method = respond(whole_basis(system.pencil)), "the full model, in all its modes"
    elif modal:
        start = starting_modes(study, system, 1.2 * omega[-1], request.place)
        settled = settle(plant, respond, omega[-1] or 1.0, _SETTLED, start)
        values, noise, method = (
            settled.values,
            settled.noise,
            describe_settling(study, settled, labels, _SETTLED, request.place),
        )
    else:
        with Progress("frequency lines", len(omega)) as progress:
            swept = sweep(plant, drive, omega, progress)
        values, noise = swept.values, swept.noise
        routes = [f"through {swept.vectors} basis vectors with the residual checked on every line"] * bool(
            swept.vectors
        )
        routes += [f"with {counted(swept.direct, 'line')} solved directly"] * bool(swept.direct)
        method = ", ".join(["the full model", *routes])
    return FrfResult(request.name, request.frequencies, labels, values, noise, method)


def frf_analysis(study: Study, request: FrfRequest) -> FrfResult:
    top = 2 * np.pi * float(request.frequencies[-1])
    result, refined = study.converged(
        request.tol, request.place, lambda s: _solve(study, s, request), response_change, top
    )
    unbounded = ~np.isfinite(result.values)
    if unbounded.any():
        lines = listed((f"{f:.10g}" for f in request.frequencies[unbounded.any(axis=1)]), 5)
        labels = listed((result.labels[k] for k in np.flatnonzero(unbounded.any(axis=0))), 4)
        text = f"{labels} is unbounded at {lines} Hz (a free motion or an undamped resonance) and is written as inf"
        study.log.warn(text + "; move the band, or add supports or damping", request.place)
    return replace(result, refined=refined)
