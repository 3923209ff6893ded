"""Objects that offer little more than a ppf, whose jumps and kinks must be found."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import anyseries as ans
from promise import SCORES, TOLERANCE


def boxed(ppf, **others):
    return ans.Marginal(SimpleNamespace(ppf=ppf, **others))


def check(ppf, z=SCORES, exact=None):
    """The promise, widened above the median by the rounding of p = Phi(z)."""
    slack = TOLERANCE + (z > 0) * 4e-15 / stats.norm.pdf(z)
    exact = exact or (lambda z: np.vectorize(ppf, otypes=[float])(special.ndtr(z)))
    lowest, highest = exact(z - slack), exact(z + slack)
    x = boxed(ppf).from_normal(z)
    assert (x >= lowest - 8 * np.spacing(np.abs(x))).all()
    assert (x <= highest + 8 * np.spacing(np.abs(x))).all()


def around(p):
    steps = np.geomspace(2e-10, 0.1, 30)
    return np.concatenate([SCORES, *(special.ndtri(p) + sign * steps for sign in (-1, 1))])


@pytest.mark.parametrize(
    "ppf",
    [
        pytest.param(lambda p: np.where(p < 0.3, p, 2 + p * p), id="jump"),
        pytest.param(lambda p: p + 1e-8 * (p > 0.3), id="tiny jump"),
        pytest.param(lambda p: np.interp(p, [0, 0.3, 1], [0, 1, 9]), id="kink"),
        pytest.param(lambda p: np.cbrt(p - 0.3), id="vertical"),
        pytest.param(lambda p: np.minimum(p, 0.3), id="atom on top"),
        pytest.param(lambda p: p - np.clip(p - 0.3, 0, 1e-6), id="tiny atom"),
        pytest.param(lambda p: max(p - 0.3, 0.0), id="one number at a time"),
        pytest.param(lambda p: np.floor(1000 * p) / 7, id="a thousand steps"),
        pytest.param(lambda p: 3, id="constant"),
    ],
)
def test_features_are_found(ppf):
    check(ppf, around(0.3))


@given(st.lists(st.tuples(st.floats(1e-6, 1 - 1e-6), st.floats(0, 9), st.floats(0, 9)), max_size=3))
def test_any_jumps_and_kinks(features):
    def ppf(p):
        return p + sum((p > at) * (jump + slope * (p - at)) for at, jump, slope in features)

    check(ppf, around(features[0][0] if features else 0.5))


def test_a_ppf_alone_is_followed_as_far_as_it_resolves_the_tail():
    check(lambda p: -np.log1p(-p), exact=lambda z: -special.log_ndtr(-z))
    assert boxed(special.ndtri).from_normal(8) == pytest.approx(8, abs=0.03)


def test_an_isf_gives_the_whole_tail():
    marginal = boxed(lambda p: -np.log1p(-p), isf=lambda q: -np.log(q))
    assert marginal.from_normal(8) == pytest.approx(35.01343716, abs=1e-8)


@pytest.mark.parametrize("methods", ["ppf", "ppf cdf", "ppf isf cdf sf"])
def test_hidden_counts(methods):
    counts = stats.poisson(3)
    marginal = boxed(**{name: getattr(counts, name) for name in methods.split()})
    k = np.arange(14)
    jumps = -special.ndtri(counts.sf(k))
    np.testing.assert_array_equal(marginal.from_normal(jumps - 2e-10), k)
    np.testing.assert_array_equal(marginal.from_normal(jumps + 2e-10), k + 1)
    assert marginal.from_normal([-40, 8]).tolist() == [0, 25]
    assert marginal.support()[0] == 0
    assert marginal.var() == pytest.approx(3, rel=1e-9)
    assert marginal.to_normal(2) == pytest.approx(special.ndtri(counts.cdf([1, 2]).mean()))


def test_single_precision_is_noise_and_not_a_million_atoms():
    marginal = boxed(lambda p: special.ndtri(p).astype(np.float32))
    z = SCORES[SCORES < 6]
    np.testing.assert_allclose(marginal.from_normal(z), z, atol=2e-6)


def test_too_many_jumps_give_a_warning_with_the_error():
    with pytest.warns(UserWarning, match=r"too many jumps.*off by \de-0[456]"):
        marginal = boxed(lambda p: np.floor(1e6 * p) / 7)
    np.testing.assert_allclose(marginal.from_normal(SCORES) * 7e-6, special.ndtr(SCORES), atol=1e-4)


def test_jitter_beside_a_jump_does_not_stall_the_search():
    calls = []

    def ppf(p):
        calls.append(p.size)
        jitter = np.where(p < 0.3, np.spacing(1.0) * (p * 2**40 % 1 < 0.02), 0)
        return 1 + (p > 0.3) + jitter

    z = around(0.3)
    np.testing.assert_allclose(boxed(ppf).from_normal(z), 1 + (z > special.ndtri(0.3)), rtol=1e-15)
    assert len(calls) < 1000


def test_a_ppf_that_writes_to_its_argument():
    def ppf(p):
        p *= 2
        return p

    assert boxed(ppf).from_normal(0) == pytest.approx(1)


@pytest.mark.parametrize(
    ("ppf", "message"),
    [
        (lambda p: 1 - p, "never falls"),
        (lambda p: p + 0.3 * np.sin(20 * p), "never falls"),
        (lambda p: p * np.nan, r"ppf\(0.5\) must be one finite number"),
        (lambda p: [p, p], r"ppf\(0.5\) must be one finite number"),
        (lambda p: "text", r"ppf\(0.5\) must be one finite number"),
        (lambda p: {}[p], r"ppf\(0.5\) must be a number, but raises KeyError"),
        (lambda p: np.where(p > 0.9, np.nan, p), "fails, overflows or stops rising"),
        (lambda p: np.where(p > 0.9, np.inf, p), "fails, overflows or stops rising"),
        (lambda p: np.where(abs(p - 0.6) < 0.05, np.nan, p), "is nan"),
    ],
)
def test_a_broken_ppf_is_refused(ppf, message):
    with pytest.raises(ValueError, match=message):
        boxed(ppf)
