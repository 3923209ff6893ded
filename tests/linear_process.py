"""The theory of a linear process, summed term by term, for the tests of ARMA."""

import numpy as np
from scipy import linalg, signal

# (ar, ma): p = 0, q > p, p > q, a seasonal gap, no inverse, and a factor common to both sides.
ORDERS = [
    ([], []),
    ([0.9], []),
    ([], [0.7, -0.4]),
    ([0.8], [0.6]),
    ([0.5, 0.3], [0.4]),
    ([-0.6], [0.4, -0.3, 0.5]),
    ([1.2, -0.5], [0.3, 0.2, 0.1]),
    ([0.5, 0.3, -0.4], [0.2]),
    ([0, 0, 0, 0.7], [0, 0.5]),
    ([0, 0.6], [2.5]),
    ([0.9, -0.2], [-0.5]),
]


def psi(ar, ma, n=3000):
    return signal.lfilter(np.r_[1, ma], np.r_[1, -np.array(ar)], np.eye(1, n)[0])


def covariance(ar, ma, n):
    """Of n consecutive values, for unit shocks."""
    weights = psi(ar, ma)
    return linalg.toeplitz([weights[k:] @ weights[: len(weights) - k] for k in range(n)])


def shape(ar, ma, skew, kurtosis):
    """The skewness and excess kurtosis of a value, from those of the shocks."""
    weights = psi(ar, ma) / np.linalg.norm(psi(ar, ma))
    return skew * np.sum(weights**3), kurtosis * np.sum(weights**4)


def assert_mean(values, expected):
    """The mean over the first axis is within 4.5 standard errors of `expected`."""
    error = np.abs(values.mean(axis=0) - expected) / (values.std(axis=0) / np.sqrt(len(values)))
    assert error.max() <= 4.5, f"{values.mean(axis=0)} is not {expected}"


def assert_covariance(centred, expected):
    assert_mean(centred, 0)
    assert_mean(centred[:, :, None] * centred[:, None, :], expected)
