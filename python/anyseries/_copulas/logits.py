"""Logits, log(u / (1 - u)), which stand for probabilities in the copulas' mathematics.

They keep the digits of both tails, and reflecting one is a change of sign. Infinities arise on the
way to finite results, so callers work under ``np.errstate(all="ignore")``.
"""

from typing import Any

import numpy as np
from scipy import special

from anyseries._checks import Floats

EDGE = 745.0  # the logit of the least positive double, but for its sign
FAR = 37.0  # 1 + exp(-FAR) rounds to 1


def logit(u: Floats) -> Floats:
    """The logit of `u`, held within EDGE."""
    return np.clip(np.log(u) - np.log1p(-u), -EDGE, EDGE)


def expit(t: Floats) -> Floats:
    """The probability whose logit is `t`."""
    small = np.exp(-np.abs(t))
    return np.where(t < 0, small, 1.0) / (1 + small)


def softplus(t: Any) -> Floats:
    """log(1 + e^t), which is -log(1 - u)."""
    return np.maximum(t, 0) + np.log1p(np.exp(-np.abs(t)))


def log1mexp(x: Any) -> Floats:
    """log(1 - e^-x), for x >= 0 (Maechler 2012)."""
    return np.where(x < np.log(2), np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))


def log_expm1(x: Any) -> Floats:
    """log(e^x - 1): the inverse of `softplus`."""
    return x + np.log(-np.expm1(-x))


def log_softplus(t: Floats) -> Floats:
    """The logarithm of `softplus`, which does not underflow."""
    return np.where(t < -FAR, t, np.log(softplus(t)))


def log_expm1_exp(x: Floats) -> Floats:
    """The inverse of `log_softplus`."""
    return np.where(x < -FAR, x, log_expm1(np.exp(x)))


def to_score(t: Floats) -> Floats:
    """The normal score of the logit `t`."""
    return np.copysign(special.ndtri_exp(-softplus(np.abs(t))), t)


def from_score(z: Floats) -> Floats:
    """The logit of the normal score `z`."""
    tail = special.log_ndtr(-np.abs(z))
    return np.copysign(np.log1p(-np.exp(tail)) - tail, z)


def between(low: Floats, high: Floats) -> Floats:
    """The probability that lies between two logits; 0 if they are out of order."""
    return expit(high) * expit(-low) * -np.expm1(np.fmin(low - high, 0))


def overlap(u: Floats, v: Floats) -> Floats:
    """u + v - 1, of two logits, from the tails in which it keeps its digits."""
    return expit(np.minimum(u, v)) - expit(-np.maximum(u, v))
