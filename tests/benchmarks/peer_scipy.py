"""The plain SciPy baseline on a plane benchmark frame: peer_scipy.py OUT BAYS STOREYS [HZ ...].

Vectorised assembly, SuperLU in a symmetric order, ARPACK. It reads no deck, checks nothing and saves no mode shapes.
With frequencies it gives the roof's receptance at each instead, by a sparse LU per line.
"""

import sys

import models
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import LinearOperator, eigsh, splu


def assemble(model):
    line = model.points[model.ends[:, 1]] - model.points[model.ends[:, 0]]
    kinds, which = np.unique(line @ [1, 1j] + 1e3 * model.section, return_inverse=True)
    blocks = np.zeros((2, len(kinds), 6, 6))
    for kind, first in enumerate(np.unique(which, return_index=True)[1]):
        h = np.hypot(*line[first])
        (c, s), (m, ea, ei) = line[first] / h, models.PLANE_SECTIONS[model.section[first]]
        stiffness, mass = np.zeros((2, 6, 6))
        axial, bending, lever = (
            np.ix_([0, 3], [0, 3]),
            np.ix_([1, 2, 4, 5], [1, 2, 4, 5]),
            np.outer(*[[1, h, 1, h]] * 2),
        )
        stiffness[axial], mass[axial] = (
            np.multiply(ea / h, [[1, -1], [-1, 1]]),
            np.multiply(m * h / 6, [[2, 1], [1, 2]]),
        )
        stiffness[bending] = ei / h**3 * lever * [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
        mass[bending] = (
            m * h / 420 * lever * [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
        )
        turn = np.kron(np.eye(2), [[c, s, 0], [-s, c, 0], [0, 0, 1]])
        blocks[:, kind] = turn.T @ stiffness @ turn, turn.T @ mass @ turn
    skipped = 3 * len(model.feet)  # the feet are the first nodes
    dofs = (3 * model.ends[:, :, None] + np.arange(3) - skipped).reshape(-1, 6).astype(np.int32)
    rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None, :])
    free, size = (rows >= 0) & (columns >= 0), 3 * len(model.points) - skipped
    return [
        coo_array((block[which][free], (rows[free], columns[free])), shape=(size, size)).tocsc() for block in blocks
    ]


def factor(matrix):
    return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def main(out, bays, storeys, *lines):
    model = models.frame(int(bays), int(storeys))
    stiffness, mass = assemble(model)
    size, skipped = mass.shape[0], 3 * len(model.feet)
    if not lines:
        inverse = LinearOperator(mass.shape, factor(stiffness).solve, dtype=float)
        mass.eliminate_zeros()
        np.save(out, np.sqrt(np.sort(eigsh(stiffness, 20, mass.T, sigma=0, OPinv=inverse, tol=1e-10)[0])) / (2 * np.pi))
        return
    damping = (models.ALPHA * mass + models.BETA * stiffness).tolil()
    for pair in models.dampers(int(bays), int(storeys)):
        ends = [(3 * node - skipped, sign) for node, sign in zip(pair, (1, -1), strict=True) if 3 * node >= skipped]
        for (i, a), (j, b) in ((p, q) for p in ends for q in ends):
            damping[i, j] += a * b * models.DAMPER
    roof = 3 * model.roof - skipped
    force, damping = 1.0 * (np.arange(size) == roof), damping.tocsc()
    omega = 2 * np.pi * np.array(lines, float)
    np.save(out, [factor(stiffness + 1j * w * damping - w * w * mass).solve(force + 0j)[roof] for w in omega])


if __name__ == "__main__":
    main(*sys.argv[1:])
