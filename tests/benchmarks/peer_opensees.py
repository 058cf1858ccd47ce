"""OpenSeesPy on a benchmark frame: peer_opensees.py OUT BAYS STOREYS DEEP PARTS [STEPS STEP].

It finds 20 modes, or steps through time. It saves only frequencies or one history, no mode shapes.
"""

import sys
import time

import models
import numpy as np
import openseespy.opensees as ops


def build(model):
    dimensions = model.points.shape[1]
    ops.model("basic", "-ndm", dimensions, "-ndf", 3 * (dimensions - 1))
    for n, point in enumerate(model.points.tolist(), 1):
        ops.node(n, *point)
    for foot in model.feet.tolist():
        ops.fix(foot + 1, *[1] * 3 * (dimensions - 1))
    if dimensions == 2:
        ops.geomTransf("Linear", 1)
        sections = [(ea, 1.0, ei, 1, "-mass", m, "-cMass") for m, ea, ei in models.PLANE_SECTIONS]
    else:
        ops.geomTransf("Linear", 1, 1.0, 1.0, 1.0)
        sections = [(ea, 1.0, 1.0, gj, ei, ei, 1, "-mass", m, "-cMass") for m, ea, ei, gj in models.SPACE_SECTIONS]
    for n, (i, j, section) in enumerate(np.column_stack([model.ends + 1, model.section]).tolist(), 1):
        ops.element("elasticBeamColumn", n, i, j, *sections[section])
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("Mumps")


def history(model, steps, step):
    """The roof under a ramped sine force, by Newmark's method with one factorisation; then the time a step took."""
    ops.rayleigh(models.ALPHA, models.BETA, 0.0, 0.0)
    t = step * np.arange(steps + 2)
    ops.timeSeries("Path", 1, "-dt", step, "-values", *(np.sin(5 * t) * (1 - np.exp(-t * t))).tolist())
    ops.pattern("Plain", 1, 1)
    ops.load(model.roof + 1, 1e5, 0.0, 0.0)
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    found, clock = [0.0], []
    for _ in range(steps):
        ops.analyze(1, step)
        found.append(ops.nodeDisp(model.roof + 1, 1))
        clock.append(time.perf_counter())
    return [*found, (clock[-1] - clock[0]) / (steps - 1)]


if __name__ == "__main__":
    frame = models.frame(*map(int, sys.argv[2:6]))
    build(frame)
    if sys.argv[6:]:
        np.save(sys.argv[1], history(frame, int(sys.argv[6]), float(sys.argv[7])))
    else:
        np.save(sys.argv[1], np.sqrt(ops.eigen(20)) / (2 * np.pi))
