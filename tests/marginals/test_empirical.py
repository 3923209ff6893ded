import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import anyseries as ans
from promise import SCORES, TOLERANCE

RECORD = np.random.default_rng(1).gamma(0.5, size=500).round(2)


@pytest.mark.parametrize(("interpolate", "method"), [(True, "hazen"), (False, "inverted_cdf")])
def test_quantiles_are_numpy_s(interpolate, method):
    dist = ans.Empirical(RECORD, interpolate=interpolate)

    def exact(z):
        return np.quantile(RECORD, special.ndtr(z), method=method)

    z = np.linspace(-4, 4, 2000)
    np.testing.assert_allclose(dist.ppf(special.ndtr(z)), exact(z), atol=1e-11)
    np.testing.assert_allclose(dist.isf(special.ndtr(-z)), exact(z), atol=1e-11)
    x = ans.Marginal(dist).from_normal(z)
    assert (exact(z - TOLERANCE) - 1e-15 <= x).all()
    assert (exact(z + TOLERANCE) + 1e-15 >= x).all()


def test_moments():
    assert ans.Empirical(RECORD).mean() == pytest.approx(RECORD.mean(), rel=1e-14)
    assert ans.Empirical(RECORD, interpolate=False).var() == pytest.approx(RECORD.var(), rel=1e-13)
    assert ans.Empirical([0, 1]).var() == pytest.approx(1 / 8 + 1 / 24)


def test_ties_and_extremes_are_atoms():
    dist = ans.Empirical([0, 0, 0, 4, 8])
    np.testing.assert_allclose(dist.cdf([-1e-9, 0, 2, 8 - 1e-9, 8]), [0, 0.5, 0.6, 0.9, 1])
    np.testing.assert_allclose(dist.sf([-1, 0, 6, 8]), [1, 0.5, 0.2, 0])
    z = ans.Marginal(dist).to_normal([-1, 0, 4, 8, 9])
    np.testing.assert_allclose(z, special.ndtri([0, 0.25, 0.7, 0.95, 1]))


@pytest.mark.parametrize(
    "data",
    [
        (3, 1, 2),
        range(1, 4),
        [1, np.nan, 2, 3],
        [1, None, 2, 3],
        np.array([[3], [2], [1]], dtype=np.uint8),
        np.ma.masked_equal([1, 2, -999, 3], -999),
    ],
)
def test_a_record_in_any_form(data):
    assert ans.Empirical(data).data.tolist() == [1, 2, 3]


def test_the_record_is_copied():
    data = np.array([3.0, np.nan, 1.0])
    dist = ans.Empirical(data)
    np.testing.assert_array_equal(data, [3, np.nan, 1])
    data[0] = 9
    assert dist.support() == (1, 3)


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ([], ValueError, "at least one value"),
        ([np.nan], ValueError, "at least one value"),
        ([np.nan, 1, np.inf], ValueError, r"data\[2\] must be finite"),
        (np.ones((2, 2)), ValueError, "one series"),
        (3, TypeError, "series of numbers"),
        (["1", "2"], TypeError, "real numbers"),
        ([1j], TypeError, "real numbers"),
    ],
)
def test_bad_records(data, error, message):
    with pytest.raises(error, match=message):
        ans.Empirical(data)


@given(st.lists(st.floats(-1e290, 1e290), min_size=1, max_size=20), st.booleans())
def test_any_record_gives_values_in_its_range(data, interpolate):
    marginal = ans.Marginal(ans.Empirical(data, interpolate=interpolate))
    x = marginal.from_normal(SCORES)
    assert (x.min(), x.max()) == (min(data), max(data))
    assert interpolate or np.isin(x, data).all()
    assert np.isfinite(marginal.to_normal(data)).all()
    assert marginal.mean() == pytest.approx(np.mean(data), abs=1e-14 * np.abs(data).max() + 1e-320)
    assert marginal.var() >= 0
