"""Moments of a table, and how far into the tails a table must go to hold them."""

import math
from collections.abc import Callable

import numpy as np

from anyseries._marginals.pieces import curve, horner, is_flat
from anyseries._marginals.scores import FARTHEST, density, ndtr
from anyseries._marginals.table import Table

# Holding a tail at its last value changes a correlation by at most the root of the mean square
# of what is cut off, as a share of the variance, however heavy the other marginal's tail is.
_NEGLIGIBLE = 3e-9
# Where a distribution's functions give out sooner, this share of the moment may be missing.
_TOLERABLE = 3e-9
_HOPELESS = 20.0  # a moment that still grows at this score is taken to be infinite
_BULK = np.array([-3.0, 3.0])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


class HeavyTailError(ValueError):
    """A moment does not exist, or lies too far out in a tail to be computed."""

    def __init__(self, message: str, diverging: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.diverging = diverging  # the tails, -1 or 1, in which the moment is infinite


def mean_and_std(table: Table) -> tuple[float, float]:
    """The table's mean and standard deviation: sums over atoms, Gauss-Legendre elsewhere."""
    flat = is_flat(table.pieces)
    left, right = table.breaks[:-1], table.breaks[1:]
    half = (right - left)[~flat] / 2
    z = left[~flat] + half * (1 + _NODES[:, None])
    x = horner(table.pieces[~flat], z)
    weights = density(z) * half * _WEIGHTS[:, None]

    a = np.concatenate([[-np.inf, right[-1]], left[flat]])
    b = np.concatenate([[left[0], np.inf], right[flat]])
    x = np.concatenate([[table.low, table.high], table.pieces[flat, 1], x.ravel()])
    masses = np.where(a > 0, ndtr(-a) - ndtr(-b), ndtr(b) - ndtr(a))
    weights = np.concatenate([np.maximum(masses, 0.0), weights.ravel()])

    mode = x[np.argmax(weights)]
    mean = float(mode + (weights * (x - mode)).sum())
    terms = np.abs(x - mean) * np.sqrt(weights)
    scale = float(terms.max())  # squares of the values themselves might overflow
    return mean, scale and scale * math.sqrt(np.square(terms / scale).sum())


def carry_on(table: Table, tabulate: Callable[[float, float], Table], order: int) -> Table:
    """`table`, or a wider one from `tabulate`, that holds the mean (order 1) or the variance (2)."""
    if table.low == table.high:
        return table
    reach = [table.breaks[0], table.breaks[-1]]
    while True:
        tails = _Tails(table, order)
        ends = (table.breaks[0], table.breaks[-1])
        limits = np.where(tails.diverging, _HOPELESS, FARTHEST)
        wider = [
            i
            for i in (0, 1)
            if tails.cut_off[i] > _NEGLIGIBLE and abs(reach[i]) <= abs(ends[i]) < limits[i]
        ]
        if not wider:
            tails.check()
            return table
        for i in wider:
            reach[i] = math.copysign(min(math.ceil(1.4 * abs(ends[i])), FARTHEST), ends[i])
        table = tabulate(*reach)


class _Tails:
    """What lies beyond the ends of a table, if each tail goes on as the power law it ends in."""

    def __init__(self, table: Table, order: int) -> None:
        self.order = order
        self.ends = np.abs(table.breaks[[0, -1]])
        low, high = table.breaks[0], table.breaks[-1]
        x = curve(table, np.array([low, high, low + 1, high - 1, 0.0]))
        outer, inner = np.abs(x[:4] - x[4]).reshape(2, 2)
        mass = ndtr(-self.ends)
        with np.errstate(all="ignore"):
            # The distance from the median grows as (tail probability) ** -index.
            index = np.log(outer / inner) / np.log(ndtr(1 - self.ends) / mass)
            self.index = index = np.where(outer > inner, index, 0.0)
            self.diverging = order * index > 0.998
            scale = mean_and_std(table)[1] if order == 2 else np.ptp(curve(table, _BULK))
            size = outer * mass ** (1 / order) / scale
            room = np.maximum(1 - order * index, 0.0)
            self.missing = np.where(index > 0, size**order * order * index / room, 0.0)
            spread = np.where(index > 0, size * index * np.sqrt(2 / (room * (1 - index))), 0.0)
        self.cut_off = np.nan_to_num(spread if order == 2 else 1e3 * self.missing, nan=np.inf)

    def check(self) -> None:
        """Raise unless the table holds all but a tolerable share of the moment."""
        if self.missing.sum() <= _TOLERABLE:
            return
        moment = ("mean", "variance")[self.order - 1]
        worst = int(np.argmax(self.missing))
        tail = ("lower", "upper")[worst]
        diverging = tuple(2 * i - 1 for i in (0, 1) if self.diverging[i])
        if diverging:
            raise HeavyTailError(
                f"has no {moment}: as far as it can be followed, its {tail} tail falls like "
                f"|x|^-{1 / self.index[worst]:.3g}",
                diverging,
            )
        raise HeavyTailError(
            f"has too much of its {moment} ({min(self.missing[worst], 1):.0e} of it) beyond the "
            f"normal score {self.ends[worst]:.3g}, which is as far as its {tail} tail is resolved"
        )
