"""What ARMA needs to know of its shocks and outliers: their centre, spread and shape."""

import math
import reprlib
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from anyseries._checks import Floats, real
from anyseries._marginals.marginal import Marginal, as_marginal
from anyseries._marginals.shape import shape_of
from anyseries._native.maps import Map


class Noise(NamedTuple):
    """Independent variates, as csrc/arma.h draws them. By default, standard normals."""

    map: Map | None = None
    centre: float = 0.0


class Shocks:
    """Centred shocks. The sampler draws `noise`, and multiplies the series by `scale`."""

    is_normal = True
    centre = 0.0
    scale = variance = 1.0
    largest = 40.0  # no shock is further from the centre

    def __init__(self, dist: Any) -> None:
        self.marginal = marginal = None if dist is None else as_marginal(dist, "shocks")
        if marginal is None:
            return
        self.variance = _existing(marginal.var)
        self.is_normal = 0 < self.variance < math.inf and _is_normal(marginal)
        if self.is_normal:
            self.scale = math.sqrt(self.variance)
            self.largest *= self.scale
        else:
            low, median, high = marginal.from_normal([-math.inf, 0, math.inf]).tolist()
            mean = _existing(marginal.mean)
            self.centre = mean if math.isfinite(mean) else median
            self.largest = max(high - self.centre, self.centre - low)

    @property
    def noise(self) -> Noise:
        if self.marginal is None or self.is_normal:
            return Noise()
        return Noise(self.marginal._map, self.centre)

    @property
    def spread(self) -> float:
        """The standard deviation; without one, that of the normal with the same 10% tails."""
        if self.marginal is None or math.isfinite(self.variance):
            return math.sqrt(self.variance)
        low, high = self.marginal.from_normal([-1.28, 1.28])
        return float(high - low) / 2.56

    def std(self, needed_by: str) -> float:
        """The standard deviation, where there is one."""
        if math.isinf(self.variance):
            raise ValueError(
                f"{needed_by} needs a variance, and the shocks {self.marginal} have none"
            )
        return math.sqrt(self.variance)

    @cached_property
    def shape(self) -> tuple[float, float]:
        """The skewness and the excess kurtosis."""
        if self.marginal is None or self.is_normal:
            return 0.0, 0.0
        return shape_of(self.marginal, "shocks")


class Outliers(NamedTuple):
    """Additive outliers (Burn, section 1)."""

    probability: float
    marginal: Marginal

    def moments(self, needed_by: str) -> tuple[float, float]:
        """The mean and the variance of what is added to a value, which is mostly zero."""
        share, variance = self.probability, _existing(self.marginal.var)
        if math.isinf(variance):
            raise ValueError(
                f"{needed_by} needs a variance, and the outliers {self.marginal} have none"
            )
        mean = self.marginal.mean()
        return share * mean, share * (variance + (1 - share) * mean * mean)

    def cumulants(self, unit: float) -> Floats:
        """Its third and fourth cumulants, in powers of `unit`."""
        share, rest = self.probability, 1 - self.probability
        m, s = self.marginal.mean() / unit, self.marginal.std() / unit
        skew, kurtosis = shape_of(self.marginal, "outliers")
        third = skew * s**3 + rest * m * (3 * s * s + (rest - share) * m * m)
        mixed = 3 * s**4 + 4 * skew * s**3 * m + 6 * (rest - share) * (s * m) ** 2
        fourth = kurtosis * s**4 + rest * (mixed + (1 - 6 * share * rest) * m**4)
        return share * np.array([third, fourth])


def read_outliers(outliers: Any) -> Outliers | None:
    """The argument `outliers`, checked."""
    if outliers is None:
        return None
    if not isinstance(outliers, tuple | list) or len(outliers) != 2:
        raise TypeError(
            f"outliers must be None or (probability, distribution), not {reprlib.repr(outliers)}"
        )
    return Outliers(real("outliers[0]", outliers[0], 0, 1), as_marginal(outliers[1], "outliers[1]"))


def _is_normal(marginal: Marginal) -> bool:
    """Whether its values are linear in the normal score, whatever kind of object gave them."""
    z = np.linspace(-7, 7, 113)
    return bool(
        np.abs((marginal.from_normal(z) - marginal.mean()) / marginal.std() - z).max() < 1e-7
    )


def _existing(moment: Callable[[], float]) -> float:
    """The moment, or infinity if it does not exist or cannot be computed."""
    try:
        return float(moment())
    except ValueError:
        return math.inf
