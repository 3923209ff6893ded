import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import anyseries as ans
from promise import SCORES, TOLERANCE

INNER = [
    stats.gamma(0.7),
    stats.gamma(5, loc=2),
    stats.norm(1, 2),
    stats.weibull_max(2, -1),
    stats.poisson(3),
]


def check(inner, p0):
    """The promise, from the cdf and sf of the mixture, on both sides of the atom too."""
    edges = special.ndtri((1 - p0) * inner.cdf([-1e-9, 0]) + [0, p0])
    steps = np.outer([-1, 1], np.geomspace(1e-9, 0.1, 20)).ravel()
    z = np.concatenate([SCORES, edges[0] + steps, edges[1] + steps])
    z = z[np.abs(z) <= 8]
    x = ans.Marginal(ans.ZeroInflated(inner, p0)).from_normal(z)

    def score(x):
        below = (1 - p0) * inner.cdf(x) + p0 * (x >= 0)
        above = (1 - p0) * inner.sf(x) + p0 * (x < 0)
        return np.where(below < above, special.ndtri(below), -special.ndtri(above))

    rounding = 8 * np.spacing(np.abs(x))
    assert (score(x - rounding) <= z + TOLERANCE).all()
    assert (score(x + rounding) >= z - TOLERANCE).all()


@pytest.mark.parametrize("p0", [0, 1e-9, 0.5, 0.7, 1 - 1e-9, 1])
@pytest.mark.parametrize("inner", INNER, ids=lambda dist: dist.dist.name)
def test_the_map(inner, p0):
    check(inner, p0)


@given(st.sampled_from(INNER), st.floats(0, 1))
def test_any_share_of_zeros(inner, p0):
    check(inner, p0)


def test_its_functions():
    rain = ans.ZeroInflated(stats.expon(scale=8), 0.75)
    np.testing.assert_allclose(rain.cdf([-1, 0, 8]), [0, 0.75, 1 - 0.25 / np.e])
    np.testing.assert_allclose(rain.sf([-1, 0, 800]), [1, 0.25, 0.25 * np.exp(-100)])
    np.testing.assert_allclose(rain.ppf([0, 0.75, 0.875, 1]), [0, 0, 8 * np.log(2), np.inf])
    assert rain.isf(0.25 * np.exp(-100)) == pytest.approx(800)
    assert (rain.mean(), rain.var(), rain.support()) == (
        pytest.approx(2),
        pytest.approx(28),
        (0, np.inf),
    )
    assert ans.Marginal(rain).to_normal(0) == pytest.approx(special.ndtri(0.375))
    assert repr(rain) == "ZeroInflated(expon(scale=8), p0=0.75)"


def test_nesting_multiplies_the_wet_shares():
    nested = ans.ZeroInflated(ans.ZeroInflated(ans.Marginal(stats.expon()), 0.5), 0.4)
    expected = np.maximum(np.log(0.3) - special.log_ndtr(-SCORES), 0)
    np.testing.assert_allclose(ans.Marginal(nested).from_normal(SCORES), expected, 1e-9, 1e-10)


def test_always_dry_needs_no_moments_of_the_rest():
    dry = ans.Marginal(ans.ZeroInflated(stats.cauchy(), 1))
    assert (dry.mean(), dry.var(), dry.support(), dry.from_normal(9)) == (0, 0, (0, 0), 0)


@pytest.mark.parametrize("p0", [-0.1, 1.1, np.nan])
def test_bad_shares(p0):
    with pytest.raises(ValueError, match=r"p0 must be in \[0, 1\]"):
        ans.ZeroInflated(stats.expon(), p0)
