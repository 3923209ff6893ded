"""A periodic autoregression as partial autocorrelations, the form in which it is drawn."""

from typing import NamedTuple

import numpy as np

from anyseries._checks import Floats

_SINGULAR = 1e-14  # a share of variance that is left by rounding alone


class Lattice(NamedTuple):
    """[season, lag - 1]: the partial autocorrelations, and the roots of 1 less their squares."""

    partial: Floats
    rest: Floats


def lattice_of(correlations: Floats, pace: int = 1) -> Lattice:
    """The lattice whose season s has `correlations[s, k - 1]` with the value k steps before.

    The step before is in season ``s - pace``. This is Schur's recursion, for all seasons at once:
    after stage j, `forward` and `backward` hold the covariances of the two standardised residuals
    of order j with the values 0, 1, ... steps back. A residual that vanishes, as it does when one
    value fixes another, gets covariances of 0, and later stages pass it by.
    """
    period, order = correlations.shape
    forward = backward = np.column_stack([np.ones(period), correlations])
    lattice = Lattice(np.empty((period, order)), np.empty((period, order)))
    for j in range(order):
        earlier = np.roll(backward, (pace, 1), axis=(0, 1))
        spread = earlier[:, j + 1]
        partial = np.divide(forward[:, j + 1], spread, out=np.zeros(period), where=spread > 0)
        share = (1 - partial) * (1 + partial)
        alive = share > _SINGULAR
        partial = np.where(alive, partial, np.sign(partial))
        rest = np.sqrt(np.where(alive, share, 0.0))
        lattice.partial[:, j], lattice.rest[:, j] = partial, rest
        scale = np.divide(1, rest, out=np.zeros(period), where=alive)[:, None]
        forward, backward = (
            (forward - partial[:, None] * earlier) * scale,
            (earlier - partial[:, None] * forward) * scale,
        )
    return lattice
