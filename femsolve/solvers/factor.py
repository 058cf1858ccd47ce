"""Sparse factorisation of an assembled symmetric matrix."""

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from femsolve.arrays import Array, Sparse


class Singular(Exception):
    """A pivot is exactly zero."""


class Factor:
    """L D L^T in a symmetric fill-reducing order. Rows are exchanged only where a pivot is exactly zero."""

    def __init__(self, matrix: Sparse, blocks: Array | None = None) -> None:
        by_columns = csc_array((matrix.data, matrix.indices, matrix.indptr), shape=matrix.shape)
        try:
            self._lu = splu(
                by_columns, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
            )
        except RuntimeError:
            raise Singular from None

    def pivots(self) -> Array:
        """D, by unknown. Its signs are those of the matrix's eigenvalues."""
        if not np.array_equal(self._lu.perm_r, self._lu.perm_c):
            raise Singular
        return np.asarray(self._lu.U.diagonal()[self._lu.perm_c])

    def solve(self, load: Array) -> Array:
        return np.asarray(self._lu.solve(load))
