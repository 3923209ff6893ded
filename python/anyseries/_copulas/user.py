"""The law of a user's own copula, from the methods that its class overrides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from anyseries._checks import Floats
from anyseries._copulas.law import Law
from anyseries._copulas.logits import EDGE, expit, logit

Method: TypeAlias = Callable[[Floats, Floats], Any]

_ROUNDING = 1e-6  # how far outside [0, 1] a probability may be computed
_BELOW_ONE = 1 - 2.0**-53


@dataclass(frozen=True)
class UserLaw(Law):
    name: str
    methods: dict[str, Method]

    def conditional(self, u: Floats, v: Floats) -> Floats:
        return logit(self._call("conditional", u, v))

    def inverse(self, u: Floats, p: Floats) -> Floats:
        if "conditional_inverse" in self.methods:
            return logit(self._call("conditional_inverse", u, p))
        return super().inverse(u, p)

    def log_density(self, u: Floats, v: Floats) -> Floats:
        if "pdf" in self.methods:
            return np.log(self._call("pdf", u, v, np.inf))
        return super().log_density(u, v)

    def cdf(self, u: Floats, v: Floats) -> Floats:
        return self._call("cdf", u, v) if "cdf" in self.methods else super().cdf(u, v)

    def _call(self, method: str, first: Floats, second: Floats, high: float = 1.0) -> Floats:
        """The user's method, on flat arrays strictly between 0 and 1."""
        a, b = (
            np.minimum(expit(np.maximum(t, -EDGE)), _BELOW_ONE).ravel() for t in (first, second)
        )
        values = np.asarray(self.methods[method](a, b))
        if values.shape != a.shape or values.dtype.kind not in "biuf":
            raise TypeError(
                f"{self.name}.{method} must take two arrays and give a real array of their shape "
                f"{a.shape}, not one of {values.dtype} and shape {values.shape}"
            )
        bad = np.flatnonzero(~((values >= -_ROUNDING) & (values <= high + _ROUNDING)))
        if bad.size:
            i = bad[0]
            raise ValueError(
                f"{self.name}.{method}({float(a[i])!r}, {float(b[i])!r}) must be in [0, {high:g}], "
                f"not {float(values[i])!r}"
            )
        return np.clip(values.astype(np.float64), 0, high).reshape(first.shape)
