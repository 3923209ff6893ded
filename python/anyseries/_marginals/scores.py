"""Normal scores, which stand for probabilities here because they keep both tails exact."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from anyseries._checks import Floats

Function: TypeAlias = Callable[[Floats], Floats]

PROMISED = 8.0  # every table covers these scores
USUAL = 10.0  # an unbounded side goes this far, which is enough for most variances
FARTHEST = 37.0  # Phi(-37) = 6e-300
EPS = float(np.finfo(np.float64).eps)
TINY = float(np.finfo(np.float64).tiny)
HUGE = 1e290  # leaves room for the coefficients of a steep piece


def ndtr(z: Any) -> Floats:
    """Phi(z)."""
    from scipy import special

    return special.ndtr(z)


def ndtri(p: Any) -> Floats:
    """Phi^-1(p)."""
    from scipy import special

    return special.ndtri(p)


def density(z: Floats) -> Floats:
    """phi(z)."""
    return np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)


def score(below: Floats, above: Floats) -> Floats:
    """The score with these probabilities on either side of it, from the smaller of the two."""
    z = ndtri(np.maximum(np.minimum(below, above), 0.0))
    return np.where(below <= above, z, -z)


def either(choice: Any, first: Function, second: Function, x: Floats) -> Floats:
    """`first(x)` where `choice` holds and `second(x)` elsewhere, each called on its part only."""
    result = np.empty(x.shape)
    for part, function in ((choice, first), (~choice, second)):
        if part.any():
            result[part] = function(x[part])
    return result
