"""The valid normal correlations that deliver most nearly the targets.

With f_k the implied correlation of pair k, the problem is to

    minimise  sum_k (f_k(r_k) - target_k)^2  such that every block of r is positive definite.

Each round replaces the terms of the sum by parabolas, and `Splitting` works on that convex
problem. Each round also ends on a valid r, and the best of those is the answer, so stopping early
costs nearness and never validity.
"""

from collections.abc import Callable

import numpy as np

from anyseries._checks import Floats
from anyseries._correlation.blocks import ZERO, Indices, matrices
from anyseries._correlation.splitting import Splitting

STEPS = (4, 6, 10, 20, *[40] * 16)  # of the splitting, in each round
WORK = 2e11  # the most to spend, in the units of `_schedule`; counted, since a clock would vary
SETTLED = 1e-3  # the last round is one that lowers the sum by less than this share of it


def nearest_valid(
    implied_and_slope: Callable[[Floats], tuple[Floats, Floats]],
    targets: Floats,
    equivalent: Floats,
    unknown: Indices,
    blocks: Indices,
    margin: float,
    progress: Callable[[str, float], None],
) -> tuple[Floats, Floats]:
    """Valid equivalents near `equivalent`, and the correlations that they deliver.

    `unknown` and `blocks` are those of `find_unknowns`. The blocks' eigenvalues end at about
    `margin` or more.
    """

    def total(terms: Floats) -> Floats:
        """For each unknown, the sum over the targets that it stands for."""
        return np.asarray(np.bincount(unknown - ZERO, terms)[-ZERO:], dtype=np.float64)

    def linearise(r: Floats) -> tuple[Floats, Floats, Floats]:
        delivered, slope = implied_and_slope(matrices(r, unknown))
        slope = np.where(unknown >= 0, slope, 0.0)
        return delivered, total(slope * (delivered - targets)), total(slope**2) + 1e-12

    r = np.clip(total(equivalent) / total(np.ones_like(targets)), margin - 1, 1 - margin)
    _, gradient, curvature = linearise(r)
    splitting = Splitting(r, curvature, blocks, margin)
    schedule = _schedule(*blocks.shape[:2])
    best, previous = (np.inf, r, targets), np.inf
    for done, steps in enumerate(schedule):
        for step in range(steps):
            progress("repair", (done + step / steps) / len(schedule))
            if converged := splitting.step(r, gradient, curvature):
                break
        moved = splitting.valid()
        delivered, new_gradient, curvature = linearise(moved)
        # Gauss-Newton's curvature alone overshoots where a target is far off and f is bent.
        secant = (new_gradient - gradient) * (moved - r) / ((moved - r) ** 2 + 1e-12)
        r, gradient, curvature = moved, new_gradient, np.maximum(curvature, secant)
        loss = float(np.sum((delivered - targets) ** 2))
        if loss < best[0]:
            best = loss, r, delivered
        if (
            abs(previous - loss)
            <= SETTLED * loss * (1 if converged or splitting.separate else 0.1) + 1e-18
        ):
            break
        previous = loss
    return matrices(best[1], unknown), best[2]


def _schedule(count: int, size: int) -> tuple[int, ...]:
    """The steps of each round that `count` blocks of `size` rows can be given."""
    affordable = np.cumsum(STEPS) <= WORK / (count * (size + 20) ** 3)
    return STEPS[: max(1, int(affordable.sum()))]
