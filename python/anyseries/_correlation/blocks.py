"""Correlation matrices whose entries are drawn from one flat array, and may be shared.

`blocks` has the shape (count, size, size) and holds indices into that array, or ONE or ZERO.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from anyseries._checks import Floats

Indices: TypeAlias = NDArray[np.signedinteger[Any]]

ONE, ZERO = -1, -2


def matrices(values: Floats, blocks: Indices, diagonal: float = 1.0) -> Floats:
    """The stack of matrices that `blocks` makes of `values`."""
    return np.append(values, (0.0, diagonal))[blocks]


def all_above(values: Floats, blocks: Indices, floor: float) -> bool:
    """Whether every eigenvalue of every block exceeds `floor`. Quicker than finding them."""
    try:
        np.linalg.cholesky(matrices(values, blocks, 1 - floor))
    except np.linalg.LinAlgError:
        return False
    return True


def lowest_eigenvalues(values: Floats, blocks: Indices) -> Floats:
    """The lowest eigenvalue of each block."""
    return np.linalg.eigvalsh(matrices(values, blocks))[:, 0]


def lifted(values: Floats, blocks: Indices, floor: float) -> Floats:
    """`values`, shrunk towards zero just enough that no eigenvalue is under `floor`."""
    if all_above(values, blocks, floor):
        return values
    return values * min(1.0, (1 - floor) / (1 - lowest_eigenvalues(values, blocks).min()))


def first_failure(values: Floats, blocks: Indices, floor: float) -> tuple[int, int, float]:
    """The first block with an eigenvalue under `floor`, the row that brings it, and its value."""
    from scipy.linalg.lapack import dpotrf

    lowest = lowest_eigenvalues(values, blocks)
    block = int(np.argmax(lowest <= max(floor, lowest.min())))
    order = dpotrf(matrices(values, blocks[block], 1 - floor))[1] or blocks.shape[1]
    return block, order - 1, float(lowest[block])
