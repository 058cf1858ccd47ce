"""Laws that hold for any frame: with hinges, springs, massless members and free parts."""

from unittest import mock

import numpy as np
from helpers import close, solve
from hypothesis import given
from hypothesis import strategies as st

from femsolve.solvers import eigen

COUNT = 8
seeds = st.integers(0, 10**6)


def frame(seed, renumber=False, degrees=0.0, length=1.0, mass=1.0, time=1.0, stiffer=False, divide=2):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 8))
    angle = np.radians(degrees)
    points = (rng.uniform(0, 1, (count, 2)) + np.column_stack(np.divmod(np.arange(count), 3)) * 2) * length
    points = points @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    shuffle = np.random.default_rng(seed + 1)
    ids = 3 * shuffle.permutation(count) + 5 if renumber else np.arange(1, count + 1)
    force = mass * length / time**2
    rows = [f"*NODES|{ids[n]} {x!r} {y!r}" for n, (x, y) in enumerate(points.tolist())]
    pairs = [(int(rng.integers(n)), n) for n in range(1, count) if n < 3 or rng.random() < 0.85]
    pairs += [tuple(rng.choice(count, 2, replace=False)) for _ in range(rng.integers(3))]
    for k, (i, j) in enumerate(pairs, 1):
        m, ea, ei = (10 ** rng.uniform([-1, 2, -1], [1, 4, 1])).tolist()
        m, ei = m * (k < 3 or rng.random() < 0.7), ei * (3 if stiffer and k == 2 else 1)
        hinge = rng.choice(["none", "i", "j", "both"], p=[0.6, 0.15, 0.15, 0.1])
        rows.append(
            f"*BEAMS|{k} {ids[i]} {ids[j]} {m * mass / length!r} {ea * force!r} "
            f"{ei * force * length**2!r} hinge={hinge} divide={divide}"
        )
    for n in range(count):
        kind, value, direction = rng.integers(6), 10 ** rng.uniform(-1, 2), rng.uniform(0, 180)
        choices = [f"*SUPPORTS|{ids[n]} pinned", f"*SUPPORTS|{ids[n]} clamped", f"*LUMPED|{ids[n]} {value * mass!r}"]
        choices.append(
            f"*SPRINGS|1 {ids[n]} 0 angle={direction + degrees!r} {value * (1 + stiffer) * force / length!r}"
        )
        rows += choices[kind : kind + 1]
    return "|".join(shuffle.permutation(rows) if renumber else rows) + "|"


def modes(text):
    found = solve(text, modes=COUNT).modes()
    assert found.complete
    return found


@given(
    seeds,
    st.floats(0, 360),
    st.sampled_from([1e-3, 1.0, 39.37, 1e4]),
    st.sampled_from([1e-9, 1.0, 1e3]),
    st.sampled_from([1e-3, 1.0, 60.0]),
)
def test_renumbering_rotating_and_changing_units_change_nothing(seed, degrees, length, mass, time):
    close(modes(frame(seed, True, degrees, length, mass, time)).omega * time, modes(frame(seed)).omega, 1e-10)


@given(seeds)
def test_dense_and_sparse_paths_agree(seed):
    text = frame(seed, divide=6)
    with mock.patch.object(eigen, "DENSE_SIZE", 10_000):
        dense = modes(text)
    with mock.patch.object(eigen, "DENSE_SIZE", 0), mock.patch.object(eigen, "LARGEST_DENSE", 0):
        sparse = modes(text)
    assert (dense.method, sparse.method) == ("dense", "sparse")
    close(sparse.omega, dense.omega, 1e-11)
    np.testing.assert_allclose(sparse.shapes, dense.shapes, atol=1e-7 * abs(dense.shapes).max(), rtol=0)


@given(seeds)
def test_more_stiffness_never_lowers_a_frequency(seed):
    assert (modes(frame(seed, stiffer=True)).omega >= modes(frame(seed)).omega * (1 - 1e-12)).all()
