"""Chen and Fan's two steps."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import anyseries as ans
from anyseries.copulas import FGM, Clayton, Frank, Gaussian, Gumbel, Joe, Student

fit = ans.CopulaChain.fit


def tau_error(pairs, persistence=4):
    """4.5 standard errors. Independent pairs give tau a variance of about 4 / (9 n) at most."""
    return 4.5 * np.sqrt(persistence * 4 / 9 / pairs)


@pytest.mark.parametrize(
    "copula",
    [Gaussian(-0.6), Student(0.5, 3), Frank(5), Clayton(1.5), Gumbel(2).rotated(90), Joe(2)],
    ids=repr,
)
def test_the_family_and_its_parameter_are_recovered(copula):
    found = fit(ans.CopulaChain(copula, stats.cauchy()).sample(5000, rng=1)).copula
    assert (type(found), found.rotation) == (type(copula), copula.rotation)
    assert found.tau == pytest.approx(copula.tau, abs=tau_error(5000))
    if isinstance(copula, Student):
        assert 1 / found.df == pytest.approx(1 / 3, abs=4.5 * 1.5 / np.sqrt(5000))


@pytest.mark.parametrize("family", [Frank, "fgm", "Gumbel"])
def test_the_estimate_maximises_the_pseudo_likelihood(family):
    x = ans.CopulaChain(Gumbel(1.2)).sample(500, rng=2)
    u = stats.rankdata(x) / (len(x) + 1)
    found = fit(x, family=family).copula
    make = type(found)
    best = optimize.minimize_scalar(
        lambda theta: -np.log(make(theta).pdf(u[:-1], u[1:])).sum(),
        bounds={Frank: (0, 9), FGM: (-1, 1), Gumbel: (1, 9)}[make],
        options={"xatol": 1e-8},
    )
    assert found.theta == pytest.approx(best.x, abs=1e-5)


@pytest.mark.parametrize(
    "marginal", [stats.bernoulli(0.3), stats.poisson(1), ans.ZeroInflated(stats.expon(), 0.7)]
)
@pytest.mark.parametrize("copula", [Frank(-8), Gumbel(2), Gaussian(0.8)], ids=repr)
def test_ties_do_not_bias_the_parameter(copula, marginal):
    x = ans.CopulaChain(copula, marginal).sample(20_000, rng=3)
    model = fit(x, family=type(copula))
    if len(np.unique(x)) == 2:  # one probability is all that such a record tells
        share = np.mean((x[:-1] == 0) & (x[1:] == 0))
        assert model.copula.cdf(*[np.mean(x == 0)] * 2) == pytest.approx(share, abs=2e-4)
    else:
        assert model.copula.tau == pytest.approx(copula.tau, abs=tau_error(20_000))
    assert model.marginal.cdf(0) == pytest.approx(np.mean(x == 0))


def test_no_pair_spans_a_gap():
    x = ans.CopulaChain(Gaussian(-0.8)).sample(9000, rng=4)
    x[2::3] = np.nan  # closing these would mix in pairs with a correlation of +0.64
    kept = x.copy()
    found = fit(x, family="gaussian").copula
    assert found.rho == pytest.approx(-0.8, abs=4.5 * 0.6 / np.sqrt(3000))
    np.testing.assert_array_equal(x, kept)

    dated = pd.Series(x, pd.date_range("2000-01-01", periods=len(x)), name="flow").dropna()
    model = fit(dated, family="gaussian", marginal=stats.expon())
    assert model.copula == found
    assert list(model.sample_frame(2, start="2030-01-01", rng=1).columns) == ["flow"]


@pytest.mark.parametrize(
    ("x", "family", "error", "message"),
    [
        (np.arange(50.0), "gauss", ValueError, "family must be .*'gaussian'.*not 'gauss'"),
        (np.arange(50.0), Frank(1), TypeError, "family must be"),
        (np.ones(50), "auto", ValueError, "constant 1"),
        ([1, np.nan, 2, np.nan, 3] * 2, "auto", ValueError, "1 pairs"),
    ],
)
def test_bad_input_is_refused(x, family, error, message):
    with pytest.raises(error, match=message):
        fit(x, family=family)


@settings(max_examples=6)
@given(st.lists(st.integers(0, 3) | st.floats(-1e6, 1e6), min_size=8, max_size=20))
def test_any_record_that_varies_gives_a_model(values):
    x = np.r_[values, values[0] + 1]
    drawn = fit(x).sample(100, rng=5)
    assert x.min() <= drawn.min() <= drawn.max() <= x.max()


@pytest.mark.parametrize("x", [np.arange(60.0), np.arange(60.0) % 2])
def test_a_record_with_no_randomness_gives_the_strongest_dependence(x):
    assert fit(x).acf(1)[1] == pytest.approx(np.corrcoef(x[:-1], x[1:])[0, 1], abs=0.02)
