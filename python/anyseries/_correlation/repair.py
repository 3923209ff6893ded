"""The valid normal correlations that deliver most nearly the targets."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from anyseries._checks import Floats
from anyseries._correlation.blocks import ZERO, Indices, lifted, matrices

MARGIN = 1e-5


def nearest_valid(
    implied_and_slope: Callable[[Indices, Floats], tuple[Floats, Floats]],
    targets: Floats,
    equivalent: Floats,
    blocks: Indices,
    ignored: NDArray[np.bool_],
) -> tuple[Floats, Floats]:
    """Valid equivalents, and what they deliver, by least squares in the targets."""
    blocks = np.where((blocks >= 0) & ignored[blocks], ZERO, blocks)
    every, free = np.arange(targets.size), blocks >= 0
    slots = blocks[free]
    uses = np.bincount(slots, minlength=targets.size)
    r = np.clip(equivalent, MARGIN - 1, 1 - MARGIN)
    state = matrices(r, blocks)
    for _ in range(6):
        delivered, slope = implied_and_slope(every, r)
        weight = slope**2 + 1e-9
        pull = weight * r + slope * (targets - delivered)
        for _ in range(40):
            values, vectors = np.linalg.eigh(state)
            valid = (vectors * np.maximum(values, MARGIN)[:, None]) @ vectors.swapaxes(1, 2)
            sums = np.bincount(slots, (2 * valid - state)[free], targets.size)
            r = np.clip((pull + sums / 2) / (weight + uses / 2), MARGIN - 1, 1 - MARGIN)
            state += matrices(r, blocks) - valid
    r = lifted(r, blocks, MARGIN / 2)
    return r, implied_and_slope(every, r)[0]
