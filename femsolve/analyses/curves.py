"""Displacements between the nodes, along the elements' own curves."""

from collections.abc import Sequence

import numpy as np

from femsolve.arrays import Array
from femsolve.assembly.holds import FREE, held_inside
from femsolve.assembly.loads import LineLoad
from femsolve.assembly.system import System
from femsolve.elements.batches import refit


def member_displacements(
    system: System, motion: Array, members: Array, points: Array, loads: Sequence[LineLoad] = ()
) -> Array:
    """(member, point, xyz) for ascending members. `loads` add the sag that each causes between held ends."""
    found = np.zeros((len(members), points.shape[-1], 3))
    points = np.broadcast_to(points, found.shape[:2]) if points.ndim > 1 else points[None]
    for part, (placed, field) in enumerate(system.assembly.fields):
        rows = np.flatnonzero(np.isin(members, field.batch.members))
        if field.name == "torsion" or not len(rows):
            continue
        which = np.searchsorted(field.batch.members, members[rows])
        own = [load for load in loads if load.part == part]
        local = placed.local(motion[:, None])[which]
        finer = refit(field, which, field.batch.extra + 3 * bool(own))
        if finer.inner > field.inner:
            new = slice(placed.size, None)
            force = (
                sum(load.nodal(finer, which)[:, new, None] for load in own)
                * (held_inside(finer) == FREE)[:, None, None]
            )
            local = np.concatenate([local, np.linalg.solve(finer.stiffness_rows(new)[:, :, new], force)], axis=1)
        found[rows] += (finer.shape_at(points[rows] if len(points) > 1 else points) @ local) * finer.direction[
            :, None, :
        ]
    return found


def plate_displacements(system: System, motion: Array, points: Array) -> tuple[Array, Array]:
    """Positions and displacements, (plate, point, xyz), at points of the unit square."""
    model = system.model
    origin, second, _, fourth = model.nodes.xyz[model.plates.corners.T][:, :, None, :]
    found = np.zeros((len(model.plates.ids), len(points), 3))
    for placed, plates in system.assembly.plates:
        found[plates.plates] = (plates.shape_at(points) @ placed.local(motion[:, None])) * plates.axes[:, None, 2]
    return origin + (second - origin) * points[:, :1] + (fourth - origin) * points[:, 1:], found


def member_positions(system: System, members: Array, points: Array) -> Array:
    start, end = system.model.nodes.xyz[system.model.members.ends[members].T][:, :, None, :]
    return np.asarray(start + (end - start) * points[..., None])
