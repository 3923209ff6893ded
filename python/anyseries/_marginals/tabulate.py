"""Adaptive approximation of a non-decreasing function of the normal score by a table.

Spans that miss the tolerance are split, and all the spans of a round are sampled in one call. The
ends of a span are among its points, so no jump escapes. pyx/tables.pyx fits the pieces.
"""

import math

import numpy as np

from anyseries._checks import Floats
from anyseries._errors import warn
from anyseries._marginals.pieces import assemble
from anyseries._marginals.scores import HUGE, Function
from anyseries._marginals.table import DEGREE, Table
from anyseries._native.tables import NODES, points, settle

TOLERANCE = 2.5e-11  # a quarter of the promise: the estimate can be low at a kink

_BUDGET = 2**21  # spans tried, beyond those that known knots call for
_MOST_AT_ONCE = 2**17
_PINNED = 2e-12  # as near as points come to a break


def unit_edges(low: float, high: float, knots: Floats | None = None) -> Floats:
    """The ends, with the whole numbers and the knots between them."""
    edges = np.arange(math.floor(low), math.ceil(high) + 1.0)
    edges[0], edges[-1] = low, high
    return edges if knots is None else np.union1d(edges, knots[(low < knots) & (knots < high)])


def tabulate(
    function: Function, edges: Floats, *, noise: Function | None = None, whole: bool = False
) -> Table:
    """The table of `function` from the first to the last of `edges`, all of which become breaks.

    `function` is called on increasing scores. `noise(z)` is its own error in z, which no splitting
    would cure. With `whole`, the table rounds its values.
    """
    spans = np.column_stack([edges[:-1], edges[1:]])
    budget, most = _BUDGET + 4 * len(spans), _MOST_AT_ONCE + 4 * len(spans)
    found: list[Floats] = []
    counts = True
    while len(spans):
        budget -= len(spans)
        x = _sample(function, points(spans))
        if not found:
            low, high = x[0], x[-1]
        counts = counts and x[0].is_integer() and bool((x == np.rint(x)).all())
        tolerances = np.full(len(spans), TOLERANCE)
        if noise:
            tolerances += noise(spans.mean(axis=1))
        rows, steps, parts, falling = settle(spans, x, tolerances)
        if falling:
            raise _falls(spans[falling], x.reshape(-1, NODES.size)[falling])
        found.append(rows)
        if steps:
            halves = _split_at_steps(function, spans[steps], x[:: NODES.size][steps])
            parts = np.concatenate([parts, halves])
            parts = parts[parts[:, 0].argsort()]
        spans = parts
        if len(spans) > min(budget, most):
            found.append(_unfinished(function, spans))
            break
    rows = np.concatenate(found)
    rows = rows[rows[:, 0].argsort()]
    whole = whole or (counts and bool(rows[:, 3:].any()))
    if whole:
        low, high = np.rint(low), np.rint(high)
    breaks = np.concatenate([rows[:, 0], edges[-1:]])
    return assemble(breaks, rows[:, 1:], low, max(low, high), whole)


def _sample(function: Function, z: Floats) -> Floats:
    x = np.ascontiguousarray(function(z))
    if not np.abs(x).max() <= HUGE:
        bad = ~(np.abs(x) <= HUGE)
        nearest = np.argmin(np.abs(z[bad]))
        raise ValueError(
            f"its quantile at the normal score {z[bad][nearest]:.3g} is {x[bad][nearest]:.3g}, "
            f"but quantiles must be numbers of a size up to {HUGE:g}"
        )
    return x


def _falls(spans: Floats, x: Floats) -> ValueError:
    z = spans.mean(axis=1)
    i = np.argmin(np.abs(z))
    return ValueError(
        f"a quantile function never falls, but near the normal score {z[i]:.3g} this one goes "
        f"from {x[i, 0]:.12g} to {x[i, -1]:.12g}"
    )


def _split_at_steps(function: Function, spans: Floats, levels: Floats) -> Floats:
    """The parts of each span before and after `function` rises above its level, by bisection."""
    left, right = spans.T
    while (right - left).max() > _PINNED:
        middle = (left + right) / 2
        above = function(middle) > levels
        left, right = np.where(above, left, middle), np.where(above, middle, right)
    step = (left + right) / 2
    return np.column_stack([spans[:, 0], step, step, spans[:, 1]]).reshape(-1, 2)


def _unfinished(function: Function, spans: Floats) -> Floats:
    """The rows of constant pieces, for spans that are too many to split any further."""
    warn(
        "the quantile function has too many jumps, or too much noise, to follow to 1e-10 in the "
        f"normal score; the compiled marginal may be off by {np.diff(spans).max() / 2:.1g}"
    )
    rows = np.zeros((len(spans), DEGREE + 3))
    rows[:, 0], rows[:, 1] = spans[:, 0], spans.mean(axis=1)
    rows[:, 2] = _sample(function, rows[:, 1])
    return rows
