"""The correlation integrals, against closed forms and an independent quadrature."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import anyseries as ans
from anyseries._correlation.pairs import Pairs

# Every route is met on the way to 1: the series, each band of waves, and direct integration.
NEAR_ONE = 1 - np.array([0.7, 0.11, 0.05, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8, 1e-12, 0])
BOTH_SIGNS = np.r_[-NEAR_ONE, NEAR_ONE]
RECORD = np.sort(np.random.default_rng(1).lognormal(size=12).round(1))
RAIN = ans.ZeroInflated(stats.gamma(0.7), 0.7)


@pytest.mark.parametrize(
    ("a", "b", "target", "equivalent"),
    [
        (stats.lognorm(1), stats.lognorm(1), 0.5, 0.6201145070),
        (stats.lognorm(2), stats.lognorm(2), 0.5, 0.8312506868),
        (stats.gamma(0.5), stats.gamma(0.5), 0.7, 0.7598454129),
        (stats.gamma(0.1), stats.gamma(0.1), 0.3, 0.4928729146),
        (stats.expon(), stats.expon(), -0.6, -0.9092134008),
        (stats.t(5), stats.beta(0.5, 0.5), 0.6, 0.6573598403),
        (stats.poisson(2), stats.poisson(2), 0.9, 0.9393532432),
        (stats.poisson(0.5), stats.gamma(2), 0.5, 0.5762767043),
        (RAIN, RAIN, 0.4, 0.5605658678),
        (ans.ZeroInflated(stats.weibull_min(0.8), 0.9), stats.expon(), 0.5, 0.7820228910),
    ],
)
def test_known_equivalents(a, b, target, equivalent):
    assert ans.equivalent_correlation(a, b, target) == pytest.approx(equivalent, abs=1e-9)
    assert ans.implied_correlation(b, a, equivalent) == pytest.approx(target, abs=1e-9)


@pytest.mark.parametrize(
    ("dist", "implied"),
    [
        (stats.norm(1e3, 1e-2), lambda r: r),
        (stats.uniform(), lambda r: 6 / np.pi * np.arcsin(r / 2)),
        (stats.uniform(0, 1e200), lambda r: 6 / np.pi * np.arcsin(r / 2)),
        (stats.uniform(0, 1e-200), lambda r: 6 / np.pi * np.arcsin(r / 2)),
        (stats.bernoulli(0.5), lambda r: 2 / np.pi * np.arcsin(r)),
    ],
)
def test_closed_forms(dist, implied):
    marginal = ans.Marginal(dist)
    targets = implied(BOTH_SIGNS)
    assert_allclose(ans.implied_correlation(marginal, marginal, BOTH_SIGNS), targets, 0, 1e-9)
    solved = ans.equivalent_correlation(marginal, marginal, targets.clip(-1, 1))
    assert_allclose(implied(solved), targets, 0, 1e-9)


@pytest.mark.parametrize(("s", "t"), [(0.01, 1), (1, 1), (1, 2), (3, 3), (5, 6), (10, 10)])
def test_lognormals(s, t):
    a, b = ans.Marginal(stats.lognorm(s)), ans.Marginal(stats.lognorm(t))
    expected = np.expm1(s * t * BOTH_SIGNS) / np.sqrt(np.expm1(s * s) * np.expm1(t * t))
    assert_allclose(ans.implied_correlation(a, b, BOTH_SIGNS), expected, 0, 1e-8)
    assert_allclose(ans.correlation_bounds(a, b), expected[[len(NEAR_ONE) - 1, -1]], 0, 1e-8)


def covariance_of_steps(h, k, r):
    """The sum of cov(X > h, Y > k) over all h and k, by Owen (1956)."""
    h, k = np.meshgrid(h, k)
    if abs(r) == 1:
        return r * np.sum(special.ndtr(np.minimum(h, r * k)) * special.ndtr(-np.maximum(h, r * k)))
    s = np.sqrt((1 - r) * (1 + r))
    owen = special.owens_t(h, (k - r * h) / (h * s)) + special.owens_t(k, (h - r * k) / (k * s))
    p, q = special.ndtr(h), special.ndtr(k)
    return np.sum((p + q) / 2 - owen - (h * k < 0) / 2 - p * q)


def jumps(dist):
    tail = dist.sf(np.arange(dist.isf(1e-15) + 1))
    return -special.ndtri(tail[(tail > 0) & (tail < 1)])


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (stats.poisson(2), stats.poisson(2)),
        (stats.poisson(0.01), stats.poisson(30)),
        (stats.bernoulli(0.3), stats.bernoulli(0.7)),
        (stats.bernoulli(0.3), stats.bernoulli(0.3001)),
        (stats.bernoulli(1e-6), stats.bernoulli(1e-6)),
        (stats.geom(0.3), stats.binom(10, 0.4)),
    ],
)
def test_counts_against_the_bivariate_normal_distribution(a, b):
    h, k, scale = jumps(a), jumps(b), a.std() * b.std()
    a, b = ans.Marginal(a), ans.Marginal(b)
    expected = np.array([covariance_of_steps(h, k, r) for r in BOTH_SIGNS]) / scale
    assert_allclose(ans.implied_correlation(a, b, BOTH_SIGNS), expected, 0, 1e-8)
    solved = ans.equivalent_correlation(a, b, expected.clip(-1, 1))
    assert_allclose([covariance_of_steps(h, k, r) / scale for r in solved], expected, 0, 1e-8)


def rule(cuts):
    """Nodes and weights of the normal density, for each row of points at which to split."""
    cuts = np.atleast_2d(cuts).clip(-10, 10)
    edges = np.sort(np.hstack([cuts, np.tile(np.arange(-10.0, 11), (len(cuts), 1))]))[..., None]
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(edges, axis=1) / 2
    z = (edges[:, :-1] + half * (1 + nodes)).reshape(len(cuts), -1)
    return z, (half * weights).reshape(z.shape) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


def product_moment(f, f_knots, g, g_knots, r):
    s = np.sqrt((1 - r) * (1 + r))
    near = np.add.outer(g_knots, s * np.array([-7, -4, -2, 0, 2, 4, 7])).ravel() / r
    (x,), (weights,) = rule(np.r_[f_knots, near])
    if s == 0:
        return weights @ (f(x) * g(r * x))
    noise, inner = rule((g_knots - r * x[:, None]) / s)
    return weights @ (f(x) * np.sum(inner * g(r * x[:, None] + s * noise), axis=1))


POSITIONS = (np.arange(len(RECORD)) + 0.5) / len(RECORD)
# Each is a distribution, its quantile at a normal score, and the scores of its jumps and kinks.
KINDS = {
    "continuous": (stats.expon(), lambda z: -special.log_ndtr(-z), []),
    "kinked": (stats.laplace(), lambda z: -np.sign(z) * np.log(2 * special.ndtr(-abs(z))), [0]),
    "mixed": (
        ans.ZeroInflated(stats.expon(0.5), 0.7),
        lambda z: (special.ndtr(z) > 0.7) * (0.5 + np.log(0.3) - special.log_ndtr(-z)),
        [special.ndtri(0.7)],
    ),
    "empirical": (
        ans.Empirical(RECORD),
        lambda z: np.interp(special.ndtr(z), POSITIONS, RECORD),
        special.ndtri(POSITIONS),
    ),
    "discrete": (
        stats.binom(2, 0.3),
        lambda z: np.searchsorted([0.49, 0.91], special.ndtr(z)),
        special.ndtri([0.49, 0.91]),
    ),
}


@pytest.mark.parametrize(("first", "second"), [(a, b) for a in KINDS for b in KINDS if a <= b])
def test_every_kind_with_every_other(first, second):
    (a, *f), (b, *g) = KINDS[first], KINDS[second]
    moments = np.array([product_moment(*f, *g, r) for r in BOTH_SIGNS])
    expected = (moments - a.mean() * b.mean()) / (a.std() * b.std())
    a, b = ans.Marginal(a), ans.Marginal(b)
    assert_allclose(ans.implied_correlation(a, b, BOTH_SIGNS), expected, 0, 2e-9)
    solved = ans.equivalent_correlation(a, b, expected.clip(-1, 1))
    assert_allclose(ans.implied_correlation(a, b, solved), expected, 0, 2e-9)


def test_the_bounds_of_records_are_those_of_their_sorted_values():
    x, y = np.sort(np.random.default_rng(2).gamma([[0.3], [4]], size=(2, 20_000)))
    a, b = (ans.Empirical(values, interpolate=False) for values in (x, y))
    expected = np.corrcoef([x, y[::-1], y])[0, 1:]
    assert_allclose(ans.correlation_bounds(a, b), expected, 0, 1e-9)


def test_the_slope_is_the_derivative():
    pairs = Pairs([ans.Marginal(stats.bernoulli(0.5))])
    r = BOTH_SIGNS[np.abs(BOTH_SIGNS) < 1]
    expected = 2 / np.pi / np.sqrt((1 - r) * (1 + r))
    assert_allclose(pairs.implied_and_slope(0, 0, r)[1], expected, 1e-3)
    assert np.isfinite(pairs.implied_and_slope(0, 0, [-1, 1])[1]).all()


def test_no_result_depends_on_workers_or_on_earlier_calls():
    def fresh():
        return Pairs([ans.Marginal(d) for d in (stats.poisson(2), ans.Empirical(RECORD), 3.0)])

    rng = np.random.default_rng(3)
    (i, j), targets = rng.integers(3, size=(2, 5000)), np.tanh(rng.normal(0, 1.5, 5000))
    used = fresh()
    expected = used.equivalent(i, j, targets)
    assert (expected[(i == 2) | (j == 2)] == 0).all()
    assert_array_equal(used.equivalent(i, j, targets, workers=2), expected)
    assert_array_equal(pickle.loads(pickle.dumps(used)).equivalent(i, j, targets), expected)
    for k in np.argsort(targets)[::-250]:
        assert fresh().equivalent(i[k], j[k], targets[k]) == expected[k]


def test_numbers_give_numbers_and_arrays_keep_their_shape():
    dist = stats.expon()
    for function in ans.equivalent_correlation, ans.implied_correlation:
        assert type(function(dist, dist, 0.5)) is float
        assert function(dist, dist, 0) == 0
        assert function(dist, dist, 1) == 1
        assert function(dist, dist, np.full((2, 3), 0.5)).shape == (2, 3)
        assert function(dist, dist, []).shape == (0,)


@pytest.mark.parametrize(
    ("a", "target", "error", "message"),
    [
        (stats.expon(), -0.8, ans.InfeasibleError, r"target is -0\.8.*from -0\.644934\d* to 1"),
        (stats.expon(), [0, -0.8], ans.InfeasibleError, r"target\[1\] is -0\.8"),
        (stats.expon(), 1.5, ValueError, r"target must be in \[-1, 1\], not 1\.5"),
        (stats.expon(), np.nan, ValueError, "target must be .* not nan"),
        (stats.expon(), "0.5", TypeError, "target must be real"),
        (stats.t(2), 0.5, ValueError, "no variance.*CopulaChain"),
        (stats.cauchy(), 0.5, ValueError, "no variance.*CopulaChain"),
        (2.0, 0.5, ValueError, "a is the constant 2"),
        ("gamma", 0.5, TypeError, "a must be a"),
    ],
)
def test_refusals(a, target, error, message):
    with pytest.raises(error, match=message):
        ans.equivalent_correlation(a, stats.expon(), target)


records = st.lists(st.floats(-1e100, 1e100) | st.integers(0, 3), min_size=2, max_size=12).filter(
    lambda values: min(values) < max(values)
)
marginals = st.builds(ans.Empirical, records, interpolate=st.booleans()) | st.builds(
    ans.ZeroInflated, st.builds(stats.lognorm, st.floats(0.01, 4)), st.floats(0, 0.999999)
)


@given(marginals, marginals, st.floats(-1, 1))
def test_any_target_within_the_bounds_is_delivered(a, b, share):
    a, b = ans.Marginal(a), ans.Marginal(b)
    low, high = ans.correlation_bounds(a, b)
    assert -1 <= low <= 0 <= high <= 1
    target = share * (high if share > 0 else -low)
    solved = ans.equivalent_correlation(a, b, target)
    assert ans.implied_correlation(a, b, solved) == pytest.approx(target, abs=1e-8)
