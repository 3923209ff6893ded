"""A cycle of interpolated records, mapped by way of the probability.

Their tables have a piece for each observed value, and a few dozen of them no longer fit the cache.
But each quantile function is a straight line between evenly spaced probabilities, so one small
table of Phi and the sorted values themselves give the same map from a tenth of the memory.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anyseries._checks import Floats
from anyseries._marginals.empirical import Empirical
from anyseries._marginals.marginal import Marginal
from anyseries._marginals.polyline import histogram
from anyseries._marginals.table import Table

LONGEST = 100_000  # in a longer record, rounding a probability near 1 would move its score


class OrderStatistics(NamedTuple):
    """Record i is ``values[starts[i]:starts[i + 1]]``, sorted, with each of its ends twice."""

    values: Floats
    starts: NDArray[np.intp]


def order_statistics(marginals: Sequence[Marginal]) -> OrderStatistics | None:
    """The records behind `marginals`, if each is interpolated or a constant."""
    records = []
    for marginal in marginals:
        dist = marginal.dist
        if marginal._constant:
            records.append(np.full(3, marginal._table.low))
        elif type(dist) is Empirical and dist.interpolate and len(dist.data) <= LONGEST:
            records.append(np.concatenate([dist.data[:1], dist.data, dist.data[-1:]]))
        else:
            return None
    return OrderStatistics(
        np.concatenate(records), np.cumsum([0, *map(len, records)], dtype=np.intp)
    )


def probability_table() -> Table:
    """The table of Phi."""
    return histogram(np.array([0.0, 1.0]), np.ones(1))._table
