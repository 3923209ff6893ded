"""Statistical checks for the positive autoregressions. Each tolerance is 4.5 standard errors."""

import numpy as np
from scipy import stats

LEVELS = np.array([1e-3, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 0.999])
ANTITHETIC = 1 - np.pi**2 / 6  # (2.12)


def assert_mean(values, expected, least_std=0):
    """For independent values. A sample understates the spread of very skewed ones: `least_std`."""
    error = max(values.std(), least_std) / np.sqrt(values.size)
    assert abs(values.mean() - expected) <= 4.5 * error + 1e-12 * abs(expected)


def assert_path_mean(values, expected):
    """For values along one path, by the means of 200 batches."""
    assert_mean(values[: len(values) // 200 * 200].reshape(200, -1).mean(axis=1), expected)


def assert_share(events, expected):
    """For independent events. The binomial test is exact, so it holds for rare ones too."""
    count, size = int(events.sum()), events.size
    assert (
        min(stats.binom.cdf(count, size, expected), stats.binom.sf(count - 1, size, expected))
        > 3e-6
    )


def assert_cdf(values, cdf, points):
    for point in points:
        assert_share(values <= point, min(float(cdf(point)), 1))


def assert_law(values, dist):
    assert_cdf(values, dist.cdf, [x for x in dist.ppf(LEVELS) if x > 1e-300])


def assert_transform(values, transform, scale=1):
    """Against a Laplace transform, at arguments around 1 / scale."""
    for s in np.array([0.1, 0.5, 2, 10]) / scale:
        assert_mean(np.exp(-s * values), transform(s))


class Mixed:
    """(4.11), apart from the package's own. `ppf` gives only points that span its range."""

    def __init__(self, pi1, mu1, mu2):
        self.parts = [(pi1, mu1), (1 - pi1, mu2)]

    def cdf(self, x):
        return sum(pi * (-np.expm1(-x / mu) if mu else 1) for pi, mu in self.parts)

    def ppf(self, levels):
        return np.concatenate([-mu * np.log1p(-levels) for pi, mu in self.parts if pi])

    def mean(self):
        return sum(pi * mu for pi, mu in self.parts)

    def var(self):
        return sum(2 * pi * mu**2 for pi, mu in self.parts) - self.mean() ** 2

    def transform(self, s):
        return sum(pi / (1 + mu * s) for pi, mu in self.parts)
