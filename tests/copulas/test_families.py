"""The named copulas: values in the ordinary range, their interface, and bad input."""

import pickle

import numpy as np
import pytest
import pyvinecopulib as pv
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import anyseries as ans
from anyseries.copulas import FGM, Clayton, Frank, Gaussian, Gumbel, Joe, Student

SHARED = [
    *(Gaussian(-0.6), Student(0.7, 4), Student(-0.3, 11), Frank(5), Frank(-12)),
    *(c.rotated(turn) for c in (Clayton(2.5), Gumbel(1.8), Joe(3)) for turn in (0, 90, 180, 270)),
]
EVERY = [*SHARED, FGM(0.4), FGM(-1), Clayton(-0.4), Clayton(-0.4).rotated(90), Gumbel(1), Frank(0)]


def peer(copula):
    parameters = [getattr(copula, name) for name in ("rho", "df", "theta") if hasattr(copula, name)]
    return pv.Bicop(
        family=getattr(pv.BicopFamily, type(copula).__name__.lower()),
        rotation=copula.rotation,
        parameters=np.array(parameters)[:, None],
    )


@pytest.mark.parametrize("copula", SHARED, ids=repr)
def test_agrees_with_pyvinecopulib(copula):
    points = np.random.default_rng(1).uniform(0.01, 0.99, (300, 2))
    theirs, (u, v) = peer(copula), points.T
    assert_allclose(copula.conditional(u, v), theirs.hfunc1(points), atol=1e-10)
    assert_allclose(copula.conditional_inverse(u, v), theirs.hinv1(points), atol=1e-8)
    assert_allclose(copula.pdf(u, v), theirs.pdf(points), rtol=1e-9)
    assert_allclose(copula.cdf(u, v), theirs.cdf(points), atol=1e-10)
    assert copula.tau == pytest.approx(theirs.tau, abs=1e-9)


@pytest.mark.parametrize(("theta", "tau"), [(5, 0.4567010), (10, 0.6657774), (50, 0.9226319)])
def test_known_taus_of_frank(theta, tau):
    assert Frank(theta).tau == pytest.approx(tau, abs=5e-8)


def test_a_density_that_overflows_when_written_plainly():
    density = Gumbel(63.3).rotated(180).pdf(0.002115107, 0.002104631)
    assert density == pytest.approx(7290.769, abs=5e-4)


@pytest.mark.parametrize("tau", [0, 1e-200, 1e-7, 0.2, 0.9, 1 - 1e-6])
@pytest.mark.parametrize("family", [Gaussian, Student, Frank, Clayton, Gumbel, Joe])
def test_from_tau_inverts_tau(family, tau):
    more = {"df": 3} if family is Student else {}
    for wanted in [tau] if family in (Gumbel, Joe) else [tau, -tau]:
        assert family.from_tau(wanted, **more).tau == pytest.approx(wanted, rel=1e-10, abs=1e-15)


def test_fgm_reaches_its_extreme_taus():
    assert (FGM.from_tau(2 / 9), FGM.from_tau(-2 / 9)) == (FGM(1), FGM(-1))


@pytest.mark.parametrize("copula", EVERY, ids=repr)
def test_tail_dependence_is_the_limit_along_the_diagonal(copula):
    u = 1e-200
    limits = copula.cdf(u, u) / u, copula.rotated(180).cdf(u, u) / u
    assert_allclose(copula.tail_dependence, limits, atol=1e-9)


@pytest.mark.parametrize("copula", EVERY, ids=repr)
def test_the_edges_of_the_square(copula):
    x = np.array([0, 1e-300, 0.3, 1 - 2.0**-53, 1])
    for result in (copula.cdf(x, 1), copula.cdf(1, x)):
        assert_array_equal(result, x)
    assert not np.any([copula.cdf(x, 0), copula.cdf(0, x)])
    for function in (copula.conditional, copula.conditional_inverse):
        assert_array_equal(function(x[:, None], [0, 1]), [[0, 1]] * 5)


@pytest.mark.parametrize("copula", EVERY, ids=repr)
def test_pairs_have_the_copula(copula):
    pairs = copula.sample(40_000, rng=2)
    u, v = np.meshgrid([0.05, 0.5, 0.95, 1], [0.05, 0.5, 0.95, 1])
    p = copula.cdf(u, v)
    share = ((pairs[:, 0] <= u[..., None]) & (pairs[:, 1] <= v[..., None])).mean(axis=-1)
    assert (np.abs(share - p) <= 4.5 * np.sqrt(p * (1 - p) / len(pairs)) + 1 / len(pairs)).all()
    assert_array_equal(copula.sample(10, rng=2), pairs[:10])
    assert copula.sample(0).shape == (0, 2)


def test_rotations_add_up():
    copula = Joe(2)
    assert copula.rotated(90).rotated(90) == copula.rotated(-180) != copula
    assert copula.rotated(270).rotated(90) == copula.rotated(720.0) == copula
    assert Student(0.5, 3).rotated(270) == Student(-0.5, 3)
    assert FGM(0.5).rotated(180) == FGM(0.5) != Frank(0.5)


@pytest.mark.parametrize("copula", [Student(0.5, 3), Gumbel(2).rotated(270)], ids=repr)
def test_a_copula_is_a_value(copula, tmp_path):
    assert {pickle.loads(pickle.dumps(copula)), eval(repr(copula))} == {copula}
    with pytest.raises(AttributeError, match="immutable"):
        copula.theta = 1
    ans.CopulaChain(copula, stats.expon()).save(tmp_path / "chain.json")
    assert ans.load(tmp_path / "chain.json").copula == copula


def test_numbers_give_numbers_and_arrays_broadcast():
    copula = Clayton(2).rotated(180)
    for function in (copula.cdf, copula.pdf, copula.conditional, copula.conditional_inverse):
        assert isinstance(function(0.2, 0.4), float)
        assert function([[0.2], [0.3]], [0.4, 0.5, 0.6])[0, 0] == function(0.2, 0.4)
        assert function([], 0.5).shape == (0,)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Gaussian(1), ValueError, r"rho must be in \(-1, 1\), not 1.0"),
        (lambda: Student(0.5, 0), ValueError, r"df must be in \(0, inf\)"),
        (lambda: Frank(np.nan), ValueError, "theta must be"),
        (lambda: Frank("5"), TypeError, "theta must be a real number"),
        (lambda: FGM(1.01), ValueError, r"theta must be in \[-1, 1\]"),
        (lambda: Clayton(-1), ValueError, r"theta must be in \(-1,"),
        (lambda: Gumbel(0.9), ValueError, r"theta must be in \[1,"),
        (lambda: Joe.from_tau(-0.3), ValueError, r"from_tau\(-tau\).rotated\(90\)"),
        (lambda: FGM.from_tau(0.3), ValueError, r"tau must be in \[-0.222222, 0.222222\]"),
        (lambda: Joe(2).rotated(45), ValueError, "multiple of 90, not 45"),
        (lambda: Joe(2).cdf(0.5, [0.2, 1.5]), ValueError, r"v\[1\] must be in \[0, 1\]"),
        (lambda: Joe(2).pdf(np.nan, 0.5), ValueError, "u must be in"),
        (lambda: Joe(2).conditional([0.1] * 2, [0.1] * 3), ValueError, "shapes that broadcast"),
        (lambda: Joe(2).sample(-1), ValueError, "n must be"),
        (lambda: Joe(2).sample(2**47), MemoryError, None),
        (lambda: ans.CopulaChain(Frank), TypeError, "copula must be"),
    ],
)
def test_bad_input_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()


sizes = st.floats(-110, 100).map(lambda k: 10**k) | st.floats(0, 30)
signs = st.sampled_from([-1, 1])
fractions = st.builds(lambda x, sign: sign * min(x / (1 + x), 1 - 2.0**-53), sizes, signs)
copulas = st.builds(
    lambda copula, turn: copula.rotated(turn),
    st.builds(Gaussian, fractions)
    | st.builds(Student, fractions, sizes.map(lambda x: x + 1e-100))
    | st.builds(lambda x, sign: Frank(sign * x), sizes, signs)
    | st.builds(FGM, fractions)
    | st.builds(Clayton, sizes | fractions)
    | st.builds(Gumbel, sizes.map(lambda x: 1 + x))
    | st.builds(Joe, sizes.map(lambda x: 1 + x)),
    st.sampled_from([0, 90, 180, 270]),
)


@settings(max_examples=60)
@given(copulas, st.floats(0, 1))
@example(Student(0.3, 1e-38), 0.4)
def test_every_parameter_gives_probabilities(copula, point):
    x = np.sort([0, 5e-324, 1e-200, 0.5, 1 - 2.0**-53, 1, point])
    for function in (copula.cdf, copula.conditional, copula.conditional_inverse):
        values = function(x[:, None], x)
        assert ((values >= 0) & (values <= 1)).all()
        assert (np.diff(values) >= -1e-9).all()
    assert (copula.pdf(x[:, None], x) >= 0).all()
    assert -1 <= copula.tau <= 1
    assert all(0 <= tail <= 1 for tail in copula.tail_dependence)
    paths = ans.CopulaChain(copula).sample(6, paths=500, rng=3)
    assert 0 < paths.min() < paths.max() < 1
    assert stats.kstest(paths[:, -1], "uniform").pvalue > 1e-5
