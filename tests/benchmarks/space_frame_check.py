"""A skew, unsymmetric space frame in femsolve and in OpenSeesPy, where their formulations are the same."""

import sys

import numpy as np
import openseespy.opensees as ops

import femsolve

POINTS = np.array(
    [
        (0, 0, 0),
        (4.2, 0.3, 0.2),
        (3.7, 3.9, -0.3),
        (-0.4, 3.1, 0.1),
        (0.5, 0.4, 3.2),
        (3.9, -0.2, 3.8),
        (3.3, 3.5, 2.9),
        (0.2, 3.4, 3.5),
        (1.7, 2.1, 5.6),
    ]
)
MEMBERS = [(1, 5), (2, 6), (3, 7), (4, 8), (5, 6), (6, 7), (7, 8), (8, 5), (5, 9), (7, 9), (6, 9), (1, 6)]
YOUNG, SHEAR, DENSITY, COUNT = 2.1e11, 8.1e10, 7850.0, 6
LOAD = [3e3, -2e3, 5e3, 700.0, -400.0, 900.0]


def both(mass, theory):
    """Builds the frame in OpenSees, and returns the same as a deck."""
    rng = np.random.default_rng(5)
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    deck = ["*NODES"]
    for n, point in enumerate(POINTS.tolist(), 1):
        ops.node(n, *point)
        deck.append(f"{n} {point[0]} {point[1]} {point[2]}")
    for k, (i, j) in enumerate(MEMBERS, 1):
        area, iy, iz, torsion, ay, az = (rng.uniform(1, 3, 6) * [2e-3, 4e-6, 2e-5, 6e-6, 4e-4, 6e-4]).tolist()
        up = rng.normal(size=3)
        ops.geomTransf("Linear", k, *np.cross(POINTS[j - 1] - POINTS[i - 1], up).tolist())
        extra = ["-mass", DENSITY * area] + ["-cMass"] * (mass == "consistent")
        if theory == "timoshenko":
            ops.element("ElasticTimoshenkoBeam", k, i, j, YOUNG, SHEAR, area, torsion, iy, iz, ay, az, k, *extra)
        else:
            ops.element("elasticBeamColumn", k, i, j, area, YOUNG, SHEAR, torsion, iy, iz, k, *extra)
        # OpenSees takes the torsion constant for the polar moment, so femsolve is told to do the same.
        section = f"A={area} Iy={iy} Iz={iz} J={torsion} Ip={torsion}" + f" Asy={ay} Asz={az}" * (
            theory == "timoshenko"
        )
        deck += ["*PROPERTIES", f"{k} material=steel {section}", f"*BEAMS mass={mass} theory={theory}"]
        deck.append(f"{k} {i} {j} {k} up={','.join(map(str, up.tolist()))}")
    for n, held in ((1, 6), (2, 3), (3, 6), (4, 3)):
        ops.fix(n, *[1] * held, *[0] * (6 - held))
        deck += ["*SUPPORTS", f"{n} {'clamped' if held == 6 else 'pinned'}"]
    ops.mass(9, 120.0, 120.0, 120.0, 3.0, 5.0, 7.0)
    deck += [
        "*LUMPED",
        "9 120 Jx=3 Jy=5 Jz=7",
        "*MATERIALS",
        f"steel E={YOUNG} G={SHEAR} rho={DENSITY}",
        f"*MODES count={COUNT}",
        "*STATIC",
    ]
    deck += [f"force 9 {name} {value}" for name, value in zip(["x", "y", "z", "rx", "ry", "rz"], LOAD, strict=True)]
    return "\n".join(deck)


def differences(mass, theory):
    ours = femsolve.solve(femsolve.loads(both(mass, theory)))
    nodes = range(1, len(POINTS) + 1)
    omega = np.sqrt(ops.eigen(COUNT))
    shapes = np.array([[ops.nodeEigenvector(n, mode + 1) for n in nodes] for mode in range(COUNT)]).reshape(COUNT, -1)
    own = ours.modes().shapes.reshape(COUNT, -1)
    shapes *= ((own * shapes).sum(axis=1) / (shapes**2).sum(axis=1))[:, None]
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(9, *LOAD)
    for command, arguments in (
        ("system", ["FullGeneral"]),
        ("numberer", ["Plain"]),
        ("constraints", ["Plain"]),
        ("algorithm", ["Linear"]),
    ):
        getattr(ops, command)(*arguments)
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    ops.analyze(1)
    moves = np.array([ops.nodeDisp(n) for n in nodes])
    return (
        abs(ours.modes().omega / omega - 1).max(),
        abs(own - shapes).max() / abs(own).max(),
        abs(ours.static().displacements - moves).max() / abs(moves).max(),
    )


def main():
    worst = 0.0
    print(f"{'largest relative difference':28}{'frequencies':>14}{'shapes':>10}{'static':>10}")
    for mass, theory in (("consistent", "euler"), ("lumped", "euler"), ("lumped", "timoshenko")):
        found = differences(mass, theory)
        print(f"{theory + ', ' + mass:28}{found[0]:14.1e}{found[1]:10.1e}{found[2]:10.1e}")
        worst = max(worst, *found)
    return int(worst > 1e-9)


if __name__ == "__main__":
    sys.exit(main())
