"""What a support implies between the nodes: `all` holds the inside of elements, and a plate's edge is held whole."""

import numpy as np
from scipy.sparse import csr_array, vstack

from femsolve.arrays import Array, Sparse
from femsolve.assembly.scatter import Assembly, Placed
from femsolve.elements.field import Field

FREE, WHOLLY, PARTLY = 0, 1, 2


def _holding(vectors: Array, held: Array) -> Array:
    """How much of each unit vector lies in the held directions."""
    inside = ((vectors * held) ** 2).sum(axis=-1)
    outside = ((vectors * ~held) ** 2).sum(axis=-1)
    return np.where(inside < 1e-12, FREE, np.where(outside < 1e-12, WHOLLY, PARTLY))


def held_inside(field: Field) -> Array:
    """For each element, how far the `all` supports hold this field."""
    held = field.batch.model.constraints.held_everywhere
    if not held.any():
        return np.full(len(field.direction), FREE)
    state = _holding(field.direction, held[3:] if field.name == "torsion" else held[:3])
    if field.turn_axis is not None:
        state[(state == FREE) & (_holding(field.turn_axis, held[3:]) != FREE)] = PARTLY
    return state


def _rows(placed: Placed, elements: Array, coordinates: Array | list[int]) -> Sparse:
    return placed.gather[(np.flatnonzero(elements)[:, None] * placed.size + np.asarray(coordinates, int)).ravel()]


def implied_holds(assembly: Assembly) -> Sparse:
    """Rows over all degrees of freedom that must vanish."""
    model, dofs = assembly.model, assembly.dofs
    found = [csr_array((0, dofs.count))]
    for placed, field in assembly.fields if model.constraints.held_everywhere.any() else []:
        state = held_inside(field)
        found.append(_rows(placed, state != FREE, np.arange(len(field.coordinates), placed.size)))
        if field.turn_axis is not None:
            flat = (state == WHOLLY) | (_holding(field.turn_axis, model.constraints.held_everywhere[3:]) == WHOLLY)
            found.append(_rows(placed, flat, [1, 3]))
    for placed, plates in assembly.plates:
        held = model.constraints.held[model.plates.corners[plates.plates]]
        level = _holding(plates.axes[:, None, 2], held[:, :, :3]) == WHOLLY
        for corner in range(4):
            ends, along = [corner, (corner + 1) % 4], corner % 2
            first = plates.per_node * np.array(ends)
            found.append(_rows(placed, level[:, ends].all(axis=1), first + 1 + along))
            if plates.per_node == 4:  # with no slope across an edge there is no twist along it
                guided = _holding(plates.axes[:, None, along], held[:, ends, 3:]) == WHOLLY
                found.append(_rows(placed, guided.all(axis=1), first + 3))
    return vstack(found, format="csr")
