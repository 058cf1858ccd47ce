"""Which points coincide and which nodes hang together."""

import numpy as np

from femsolve.arrays import Array


def lowest_connected(count: int, pairs: Array) -> Array:
    """For each of `count` items, the lowest item that the pairs join it to."""
    label = np.arange(count)
    a, b = pairs.T
    while len(a):
        a, b = label[a], label[b]
        apart = a != b
        a, b = a[apart], b[apart]
        np.minimum.at(label, np.maximum(a, b), np.minimum(a, b))
        while not np.array_equal(shorter := label[label], label):
            label = shorter
    return label


def first_at_same_point(xyz: Array, reach: float) -> Array:
    """For each point, the first one within `reach` of it."""
    # Points that coincide are near neighbours along a skew line, on which a grid's points do not pile up.
    along = xyz @ np.array([0.5377131, 0.7143179, 0.4479113])
    order = np.argsort(along)
    along = along[order]
    pairs = [np.empty((0, 2), int)]
    for offset in range(1, 65):
        near = np.flatnonzero(along[offset:] - along[:-offset] <= reach)
        if not len(near):
            break
        pair = np.column_stack([order[near], order[near + offset]])
        pairs.append(pair[np.linalg.norm(xyz[pair[:, 0]] - xyz[pair[:, 1]], axis=1) <= reach])
    return lowest_connected(len(xyz), np.vstack(pairs))
