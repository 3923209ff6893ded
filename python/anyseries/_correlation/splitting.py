"""Weighted least squares over positive definite blocks, by alternating directions.

Douglas-Rachford splitting, over-relaxed: one half of a step clips each block's eigenvalues, and
the other minimises a parabola in each unknown, pulled towards the blocks that hold it.
"""

import numpy as np

from anyseries._checks import Floats
from anyseries._correlation.blocks import ZERO, Indices, decomposed, lifted, matrices

RELAXATION = 1.7
STIFFNESS = 4.0  # the pull of the blocks, over the parabolas' mean curvature


class Splitting:
    """The iteration's state, kept between calls since the parabolas change little."""

    def __init__(self, start: Floats, curvature: Floats, blocks: Indices, margin: float) -> None:
        self._blocks, self._margin, self._count = blocks, margin, start.size
        self._slots = (blocks.ravel() - ZERO).astype(np.intp)
        self._uses = self._sums(np.ones(blocks.shape))
        self.separate = bool(self._uses.max() <= 2)  # no two places share an unknown
        self._pull = STIFFNESS * (curvature.mean() + 1e-6) / self._uses.mean()
        self._state = matrices(start, blocks)
        self._clipped, self._r = self._state, start

    def step(self, start: Floats, gradient: Floats, curvature: Floats) -> bool:
        """One step, on parabolas that have these derivatives at `start`; True if it is the last."""
        self._clipped = decomposed(self._clip, self._state)
        towards = self._sums(2 * self._clipped - self._state) - self._uses * start
        r = start + (self._pull * towards - gradient) / (self._pull * self._uses + curvature)
        self._r = np.clip(r, self._margin - 1, 1 - self._margin)
        gap = matrices(self._r, self._blocks) - self._clipped
        self._state += RELAXATION * gap
        return bool(np.einsum("bij,bij->b", gap, gap).max() < (self._margin / 2) ** 2)

    def valid(self) -> Floats:
        """Unknowns near the present ones, with every eigenvalue at least a share of the margin."""
        if not self.separate:
            return lifted(self._r, self._blocks, self._margin / 2)
        # Scaling the clipped blocks to unit diagonals is enough.
        scale = np.einsum("bii->bi", self._clipped) ** -0.5
        return self._sums(self._clipped * scale[:, :, None] * scale[:, None, :]) / 2

    def _sums(self, stack: Floats) -> Floats:
        """For each unknown, the sum of the entries of `stack` at its places."""
        sums = np.bincount(self._slots, stack.ravel(), self._count - ZERO)
        return np.asarray(sums[-ZERO:], dtype=np.float64)

    def _clip(self, stack: Floats) -> Floats:
        """The nearest matrices with no eigenvalue under the margin."""
        values, vectors = np.linalg.eigh(stack)
        return (vectors * np.maximum(values, self._margin)[:, None]) @ vectors.swapaxes(1, 2)
