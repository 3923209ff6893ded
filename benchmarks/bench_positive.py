"""The positive autoregressions, against Numba loops on NumPy's generator.

Each loop is the quickest plain way that we found to write its model: choices are selections that
compile without a branch, and the antithetic is the paper's own form, though it loses digits.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
from harness import VALUES, heading, race

import anyseries as ans

Generator = np.random.Generator


@numba.njit
def near(rng: Generator, n: int, alpha: float, beta: float) -> Any:
    """(2.8) and (2.9): a uniform for each of the two choices."""
    c = (1 - alpha) * beta
    d = (1 - beta) / (1 - c)
    out, x = np.empty(n), rng.standard_exponential()
    for t in range(n):
        mean = 1.0 if rng.random() < d else c
        carry = beta if rng.random() < alpha else 0.0
        out[t] = x = carry * x + mean * rng.standard_exponential()
    return out


@numba.njit
def mixture(
    rng: Generator, n: int, x: float, alpha: float, beta: float, share: float, m1: float, m2: float
) -> Any:
    """NEAR or TMEAR, tuned so that one uniform makes both choices."""
    low, high = alpha * share, 1 - (1 - alpha) * share
    out = np.empty(n)
    for t in range(n):
        e, u = rng.standard_exponential(), rng.random()
        mean = m2 if (low < u) & (u < high) else m1
        out[t] = x = (beta if u < alpha else 0.0) * x + mean * e
    return out


@numba.njit
def tmear_terms(alpha: float, pi1: float, mu1: float, mu2: float) -> tuple[float, float, float]:
    b = mu1 + mu2 - alpha * (pi1 * mu1 + (1 - pi1) * mu2)
    t = math.sqrt(b * b - 4 * (1 - alpha) * mu1 * mu2)
    return ((b + t) / 2 - (1 - pi1) * mu1 - pi1 * mu2) / t, (b + t) / 2, (b - t) / 2


@numba.njit
def tmear(rng: Generator, n: int, alpha: float, pi1: float, mu1: float, mu2: float) -> Any:
    eta, gamma1, gamma2 = tmear_terms(alpha, pi1, mu1, mu2)
    out, x = np.empty(n), (mu1 if rng.random() < pi1 else mu2) * rng.standard_exponential()
    for t in range(n):
        mean = gamma1 if rng.random() < eta else gamma2
        carry = 1.0 if rng.random() < alpha else 0.0
        out[t] = x = carry * x + mean * rng.standard_exponential()
    return out


@numba.njit
def gnear(rng: Generator, n: int, alpha: float, beta: float, p: float) -> Any:
    c = (1 - alpha) * beta
    d = (1 - beta) / (1 - c)
    out, x = np.empty(n), rng.standard_exponential()
    for t in range(n):
        z = (1.0 if rng.random() < d else c) * rng.standard_exponential()
        u = rng.random()
        if u < alpha * (1 - p):
            x = -math.log(1 - math.exp(-x))
        out[t] = x = (beta if u < alpha else 0.0) * x + z
    return out


@numba.njit
def gnear1a(rng: Generator, n: int, alpha: float, beta: float, p: float) -> Any:
    c = (1 - alpha) * beta
    d = (1 - beta) / (1 - c)
    out, x = np.empty(n), -math.log(rng.random())
    for t in range(n):
        u = rng.random()
        if u <= alpha:
            y = beta * x if rng.random() <= p else -beta * math.log(1 - math.exp(-x))
            u /= alpha
        else:
            y, u = 0.0, (u - alpha) / (1 - alpha)
        out[t] = x = y - (math.log(u / d) if u <= d else c * math.log((u - d) / (1 - d)))
    return out


@numba.njit
def gar(rng: Generator, n: int, rho: float, k: float) -> Any:
    """By the shot noise (4.4) where that is the quicker, and else at a fixed cost."""
    log_rho = math.log(rho)
    out, x = np.empty(n), rng.standard_gamma(k)
    for t in range(n):
        x *= rho
        if -k * log_rho < 3:
            for _ in range(rng.poisson(-k * log_rho)):
                x += rng.standard_exponential() * math.exp(log_rho * rng.random())
        else:
            x += rho * rng.standard_gamma(rng.poisson(rng.standard_gamma(k) * (1 - rho) / rho))
        out[t] = x
    return out


@numba.njit
def gbar(rng: Generator, n: int, beta: float, b: float, k: float) -> Any:
    log_beta = math.log(beta)
    out, x = np.empty(n), rng.standard_gamma(k)
    for t in range(n):
        x = beta * rng.beta(k - b, b) * x + rng.standard_gamma(b)
        for _ in range(rng.poisson((b - k) * log_beta)):
            x += rng.standard_exponential() * math.exp(log_beta * rng.random())
        out[t] = x
    return out


def rows() -> list[tuple[str, Callable[..., Any], str, Callable[..., Any], int, float | None]]:
    """A name, our function of (n, rng=), the peer's name and function of n, n, and the target."""
    rng, long, short, loop = np.random.default_rng(1), VALUES, VALUES // 8, "Numba loop"
    terms = (0.2 / 0.68, 1.0, 0.32)
    mixed = (0.6, 0.3, 4.0, 0.5)
    mixed_terms = tmear_terms(*mixed)

    def peer(function: Callable[..., Any], *parameters: float) -> Callable[[int], Any]:
        return lambda n: function(rng, n, *parameters)

    def ours(function: Callable[..., Any], *parameters: float) -> Callable[..., Any]:
        return lambda n, rng: function(n, *parameters, rng=rng)

    near_model, tmear_model = ans.NEAR(0.6, 0.8).sample, ans.TMEAR(*mixed).sample
    tuned = "Numba, one uniform a step"
    # fmt: off
    return [
        ("NEAR(0.6, 0.8)", near_model, loop, peer(near, 0.6, 0.8), long, 2.5),
        ("NEAR(0.6, 0.8)", near_model, tuned, peer(mixture, 1.0, 0.6, 0.8, *terms), long, None),
        ("TMEAR(0.6, 0.3, 4, 0.5)", tmear_model, loop, peer(tmear, *mixed), long, 2.5),
        ("TMEAR(0.6, 0.3, 4, 0.5)", tmear_model, tuned, peer(mixture, 1.0, 0.6, 1.0, *mixed_terms), long, None),  # noqa: E501
        ("GAR(0.6, 2.5)", ans.GAR(0.6, 2.5).sample, loop, peer(gar, 0.6, 2.5), short, 2.5),
        ("GAR(0.9, 0.5)", ans.GAR(0.9, 0.5).sample, loop, peer(gar, 0.9, 0.5), short, None),
        ("GAR(0.3, 20)", ans.GAR(0.3, 20).sample, loop, peer(gar, 0.3, 20.0), short, None),
        ("GAR(1e-6, 1e6)", ans.GAR(1e-6, 1e6).sample, loop, peer(gar, 1e-6, 1e6), short, None),
        ("GNEAR(0.6, 0.8, 0.3)", ans.GNEAR(0.6, 0.8, 0.3).sample, loop, peer(gnear, 0.6, 0.8, 0.3), short, 1),  # noqa: E501
        ("GNEAR(1, 0.75, 0)", ans.GNEAR(1, 0.75, 0).sample, loop, peer(gnear, 1.0, 0.75, 0.0), short, 1),  # noqa: E501
        ("GBAR(0.8, 1, 3)", ans.GBAR(0.8, 1, 3).sample, loop, peer(gbar, 0.8, 1.0, 3.0), short, 1),
        ("gnear1a", ours(ans.gnear1a, 0.6, 0.8, 0.3), loop, peer(gnear1a, 0.6, 0.8, 0.3), short, 1),
        ("gnear1b", ours(ans.gnear1b, 0.6, 0.8, 0.3), loop, peer(gnear, 0.6, 0.8, 0.3), short, 1),
        ("gbar1", ours(ans.gbar1, 0.8, 1, 3), loop, peer(gbar, 0.8, 1.0, 3.0), short, 1),
        ("tmear1", ours(ans.tmear1, 0.3, 4, 0.5, 0.6), loop, peer(tmear, *mixed), short, 1),
    ]
    # fmt: on


def main() -> None:
    heading("Positive autoregressions, per value")
    for name, ours, peer, theirs, n, target in rows():
        race(name, partial(ours, n, rng=1), peer, partial(theirs, n), values=n, target=target)


if __name__ == "__main__":
    main()
