"""The structure and its motions as lines and faces to draw, for the figures and the report's animation."""

from typing import NamedTuple

import numpy as np

from femsolve.analyses.curves import member_displacements, member_positions, plate_displacements
from femsolve.arrays import Array
from femsolve.assembly.loads import LineLoad
from femsolve.assembly.system import System
from femsolve.model.structure import Model

_POINTS = 4_000  # to spend on curves; a model with more elements than this is drawn with straight ones
SWING = 0.09  # the largest displacement drawn, as a share of the model's size


class Shape(NamedTuple):
    """Arrays of (item, point, xyz): each member's curve, each link's two ends, the corners of pieces of plate."""

    members: Array
    links: Array
    faces: Array
    nodes: Array


def view_axes(model: Model) -> Array:
    """Rows: to the right, upward and toward the eye."""
    if not model.space:
        return np.eye(3)
    xyz = model.nodes.xyz
    feet = xyz[(model.constraints.held & ~model.constraints.held_everywhere).any(axis=1)]
    standing = [len(feet) and np.ptp(xyz[:, k]) and feet[:, k].max() == xyz[:, k].min() for k in range(3)]
    flat = not np.ptp(xyz[:, 2]) and not len(model.plates.ids) and not model.constraints.held_everywhere[:2].all()
    up = 1 if flat or (standing[1] and not standing[2] and not len(model.plates.ids)) else 2
    vertical, depth = np.eye(3)[up], np.cross(np.eye(3)[0], np.eye(3)[up])
    eye = 0.5 * np.eye(3)[0] + 0.45 * vertical + 0.85 * depth
    eye /= np.linalg.norm(eye)
    right = np.cross(vertical, eye) / np.linalg.norm(np.cross(vertical, eye))
    return np.array([right, np.cross(eye, right), eye])


class Drawing:
    def __init__(self, system: System) -> None:
        self.system, model = system, system.model
        self._members = np.arange(len(model.members.ids))
        degree = max((field.shape.shape[1] for _, field in system.assembly.fields), default=1)
        self.stations = np.linspace(0, 1, int(np.clip(_POINTS // max(len(self._members), 1), 2, 4 * degree + 1)))
        cuts = int(np.clip(np.sqrt(_POINTS / max(len(model.plates.ids), 1)), 1, 16))
        cells = np.indices((cuts, cuts)).reshape(2, -1).T
        self._corners = (cells[:, None] + [[0, 0], [1, 0], [1, 1], [0, 1]]).reshape(-1, 2) / cuts
        self._links = np.vstack([model.links.pairs, model.constraints.rigid[:, :2]])
        faces = plate_displacements(system, np.zeros(system.assembly.dofs.count), self._corners)[0].reshape(-1, 4, 3)
        xyz = model.nodes.xyz
        self.at_rest = Shape(member_positions(system, self._members, self.stations), xyz[self._links], faces, xyz)

    def _twist(self, motion: Array) -> Array:
        found = np.zeros(self.at_rest.members.shape[:2])
        for placed, field in self.system.assembly.fields:
            if field.name == "torsion":
                found[field.batch.members] = (field.shape_at(self.stations[None]) @ placed.local(motion[:, None]))[
                    :, :, 0
                ]
        return found

    def moved(self, motion: Array, loads: tuple[LineLoad, ...] = ()) -> tuple[Shape, str]:
        """Displacements of everything in `at_rest`, and a remark if they are not drawn as they are."""
        system, model = self.system, self.system.model
        nodes = np.zeros((len(model.nodes.ids), 3))
        moves = 3 if model.space else 2
        nodes[:, :moves] = system.at_nodes(motion[:, None])[:, :moves, 0]
        members = member_displacements(system, motion, self._members, self.stations, loads)
        faces = plate_displacements(system, motion, self._corners)[1].reshape(-1, 4, 3)
        remark = ""
        if len(members) and not len(faces):
            # Twist, and motion along the members' own lines, would be invisible, so it is drawn across them.
            axes = model.axes(self._members)
            along = (members * axes[:, None, 0]).sum(axis=2)
            across = abs(members - along[:, :, None] * axes[:, None, 0]).max()
            hidden, remark = max(
                (along, "axial motion"), (self._twist(motion) * model.size, "twist"), key=lambda p: abs(p[0]).max()
            )
            remark = f"{remark}, drawn across" if across < 1e-6 * abs(hidden).max() else ""
            if remark:
                members = hidden[:, :, None] * axes[:, None, 1]
                nodes[model.members.ends] = members[:, [0, -1]]
        return Shape(members, nodes[self._links], faces, nodes), remark

    def gain(self, moves: Shape) -> float:
        """What to multiply displacements by for the picture."""
        largest = max(float(np.linalg.norm(part, axis=-1).max(initial=0.0)) for part in moves)
        return SWING * self.system.model.size / largest if largest else 0.0
