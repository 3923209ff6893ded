"""Adaptive approximation of a non-decreasing function of the normal score by a table.

Each piece is sampled at nine Chebyshev points. The interpolant's last two Chebyshev coefficients
are dropped, and measure the error; divided by the least slope, that is an error in z. Pieces that
miss the tolerance are split, and all the pieces of a round are sampled in one call. The ends of a
piece are among its points, so no jump escapes.
"""

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from anyseries._checks import Floats
from anyseries._errors import warn
from anyseries._marginals.pieces import assemble
from anyseries._marginals.scores import EPS, HUGE, TINY, Function
from anyseries._marginals.table import DEGREE, Table

TOLERANCE = 2.5e-11  # a quarter of the promise: the estimate can be low at a kink
NODES = -np.cos(np.pi * np.arange(DEGREE + 3) / (DEGREE + 2))

_MARGIN = 2e-12  # points keep this far from a break, so that a jump on it stays outside
_BUDGET = 2**19  # pieces tried, beyond those that known knots call for
_MIDDLE = NODES.size // 2
_POWERS = np.arange(DEGREE + 1)


def _analysis() -> Floats:
    """The matrix from values at the nodes to powers of t, dropped coefficients and slopes."""
    series = np.linalg.inv(chebyshev.chebvander(NODES, DEGREE + 2))
    powers = np.zeros((DEGREE + 1, NODES.size))
    for k, unit in enumerate(np.eye(DEGREE + 1)):
        powers[: k + 1] += np.outer(chebyshev.cheb2poly(unit[: k + 1]), series[k])
    slopes = chebyshev.chebval(NODES, chebyshev.chebder(series[:-2])).T
    return np.vstack([powers, series[-2:], slopes])


_ANALYSIS = _analysis()


def analyse(x: Floats, offset: float = 0.0) -> tuple[Floats, Floats, Floats]:
    """Coefficients in t, the error beyond rounding, and the least slope in t, for each column.

    A column of `x` holds a function's values at t = NODES.
    """
    parts = np.einsum("ij,jk->ik", _ANALYSIS, x - x[_MIDDLE])  # not BLAS, whose bits vary
    parts[0] += x[_MIDDLE]
    rounding = EPS * np.maximum(np.abs(x[0]), np.abs(x[-1])) + (EPS * offset / 4 + 4 * TINY)
    dropped = np.maximum(np.abs(parts[DEGREE + 1 : DEGREE + 3]) - rounding, 0.0)
    return parts[: DEGREE + 1], dropped[0] + 4 * dropped[1], parts[DEGREE + 3 :].min(axis=0)


def unit_edges(low: float, high: float, knots: Floats | None = None) -> Floats:
    """The ends, with the whole numbers and the knots between them."""
    inner = np.arange(np.floor(low) + 1, high)
    if knots is not None:
        inner = np.union1d(inner, knots[(low < knots) & (knots < high)])
    return np.concatenate([[low], inner, [high]])


def tabulate(
    function: Function, edges: Floats, *, noise: Function | None = None, offset: float = 0.0, whole: bool = False
) -> Table:
    """The table of `function` from the first to the last of `edges`, all of which become breaks.

    `noise(z)` is the error in z of the function itself, which no splitting would cure.
    `offset` is the size of a number that will be added to the values, and so round them.
    """
    left, right = edges[:-1], edges[1:]
    budget = _BUDGET + 4 * left.size
    starts, found, bounds, counts = [], [], None, True
    while left.size:
        budget -= left.size
        centre, half = (left + right) / 2, (right - left) / 2
        radius = half - np.minimum(_MARGIN, half / 4)
        x = _sample(function, centre + radius * NODES[:, None])
        bounds = bounds or (x[0, 0], x[-1, -1])
        counts = counts and bool((x == np.rint(x)).all())
        tolerance = TOLERANCE if noise is None else TOLERANCE + noise(centre)
        with np.errstate(all="ignore"):
            powers, error, slope = analyse(x, offset)
            good = error * radius <= tolerance * np.maximum(slope, 0.0)
            # A jump has been pinned down once its piece is narrower than the tolerance.
            pinned = (half <= tolerance / 2) | (x[0] == x[-1])
            rise = (x[-1] - x[0]) / 2
            excess = error * radius / (tolerance * np.abs(rise))
            done = good | pinned
            _check_rising(centre, x, ~done & (rise < 0) & (half > 1e4 * tolerance))
            parts = _parts(excess[~done])
            if parts.sum() > budget:
                _warn_unfinished(2 * half[~done].max())
                powers[:, ~done] = 0.0
                powers[:2, ~done] = (x[0] + rise)[~done], rise[~done]
                done[:], parts = True, parts[:0]
            powers[1:] /= radius ** _POWERS[1:, None]
        pinned |= ~np.isfinite(powers).all(axis=0)
        powers[0, pinned], powers[1:, pinned] = x[0, pinned], 0.0
        starts.append(left[done])
        found.append(np.vstack([centre, powers]).T[done])
        left, right = _split(left[~done], right[~done], parts)
    assert bounds is not None
    first = np.concatenate(starts)
    order = np.argsort(first)
    pieces = np.concatenate(found)[order]
    whole = whole or (counts and bool(pieces[:, 2:].any()))
    low, high = np.rint(bounds) if whole else bounds
    breaks = np.append(first[order], edges[-1])
    return assemble(breaks, pieces, low, max(low, high), whole)


def _sample(function: Function, z: Floats) -> Floats:
    x = function(z.ravel()).reshape(z.shape)
    if not np.abs(x).max() <= HUGE:
        bad = ~(np.abs(x) <= HUGE)
        nearest = np.argmin(np.abs(z[bad]))
        raise ValueError(
            f"its quantile at the normal score {z[bad][nearest]:.3g} is {x[bad][nearest]:.3g}, "
            f"but quantiles must be numbers of a size up to {HUGE:g}"
        )
    return x


def _check_rising(z: Floats, x: Floats, falling: NDArray[np.bool_]) -> None:
    if falling.any():
        i = np.flatnonzero(falling)[np.argmin(np.abs(z[falling]))]
        raise ValueError(
            f"a quantile function never falls, but near the normal score {z[i]:.3g} this one goes "
            f"from {x[0, i]:.12g} to {x[-1, i]:.12g}"
        )


def _parts(excess: Floats) -> NDArray[np.intp]:
    """The power of two to split each piece by: halving divides a smooth error by 2^7."""
    halvings = np.ceil(np.log2(1.5 * excess) / (DEGREE + 1))
    return 1 << np.fmin(np.fmax(halvings, 1), 4 if excess.size < 1000 else 2).astype(np.intp)


def _split(
    left: Floats, right: Floats, parts: NDArray[np.intp]
) -> tuple[Floats, Floats]:
    ends = np.cumsum(parts)
    position = np.arange(parts.sum()) - np.repeat(ends - parts, parts)
    starts = np.repeat(left, parts) + np.repeat((right - left) / parts, parts) * position
    stops = np.empty_like(starts)
    stops[:-1] = starts[1:]
    stops[ends - 1] = right
    return starts, stops


def _warn_unfinished(width: float) -> None:
    warn(
        "the quantile function is too rough to follow to 1e-10 in the normal score; "
        f"the compiled marginal may be off by {width:.1g}"
    )
