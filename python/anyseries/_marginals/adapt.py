"""Recognition of the kinds of distribution that users give."""

import numbers
from typing import Any

import numpy as np

from anyseries import _checks
from anyseries._marginals.base import Distribution, describe
from anyseries._marginals.polyline import atoms


class _Plain(Distribution):
    def __init__(self, d: Any) -> None:
        self._d = d
        self._ppf = getattr(d, "ppf", None) or d.icdf
        self._isf = getattr(d, "isf", None) or getattr(d, "iccdf", lambda q: d.ppf(1 - q))

    def _cdf(self, x: Any) -> Any:
        return self._d.cdf(x)

    def _sf(self, x: Any) -> Any:
        return (getattr(self._d, "sf", None) or self._d.ccdf)(x)

    def support(self) -> tuple[float, float]:
        return tuple(map(float, self._d.support())) if hasattr(self._d, "support") else (-1e308, 1e308)

    def __repr__(self) -> str:
        return describe(self._d)


def adapt(dist: Any, name: str) -> Distribution:
    """`dist` behind the common interface. Errors call it `name`."""
    if isinstance(dist, Distribution):
        return dist
    if isinstance(dist, numbers.Real):
        return atoms(np.array([_checks.real(name, dist)]), np.ones(1))
    if not hasattr(dist, "ppf") and not hasattr(dist, "icdf"):
        raise TypeError(f"{name} must be a distribution, not {describe(dist)}")
    if hasattr(getattr(dist, "dist", None), "pmf"):
        k = np.arange(dist.ppf(1e-30), dist.isf(1e-15) * 2 + 10)
        return atoms(k, dist.pmf(k))
    return _Plain(dist)
