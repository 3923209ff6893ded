"""Checks a compiled marginal against the distribution's own functions, by other routes."""

import warnings

import numpy as np
from scipy import integrate, special

TOLERANCE = 1e-10
SCORES = np.concatenate([np.random.default_rng(0).uniform(-8, 8, 120), np.arange(-8.0, 8.5)])


def unconfirmed(dist, z, x):
    """The scores among `z` at which no function of `dist` confirms the value in `x`.

    A value is confirmed if it is, within rounding, the quantile at a score within the tolerance.
    The witnesses are the cdf or sf, the sum or integral of the density, and the ppf or isf.
    """
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        for witness in (_by_probability, _by_density, _by_quantile):
            if z.size:
                left = ~witness(dist, z, x)
                z, x = z[left], x[left]
    return z


def _is_discrete(dist):
    bases = {base.__name__ for base in type(getattr(dist, "dist", dist)).__mro__}
    return bool(bases & {"rv_discrete", "DiscreteDistribution"})


def _rounding(dist, x):
    return 8 * np.spacing(np.abs(x) + abs(getattr(dist, "kwds", {}).get("loc", 0))) + 1e-306


def _brackets(tail, dist, z, x):
    """Whether `tail(x, upper)`, on either side of x, brackets the probability of z."""
    step = _rounding(dist, x)
    below, above = x - np.maximum(step, 1.0 * _is_discrete(dist)), x + step
    sign = np.where(z > 0, -1, 1)
    lowest, highest = (sign * special.ndtri(tail(v, z > 0)) for v in (below, above))
    return (lowest <= z + TOLERANCE) & (highest >= z - TOLERANCE)


def _on_each_side(lower_function, upper_function, x, upper):
    result = np.empty(x.size)
    for part, function in ((~upper, lower_function), (upper, upper_function)):
        if part.any():
            result[part] = function(x[part])
    return result


def _by_probability(dist, z, x):
    summed = hasattr(dist, "dist") and _is_discrete(dist) and "_cdf" not in vars(type(dist.dist))
    near = np.abs(x) < (1e5 if summed else np.inf)  # SciPy would sum the pmf for each value
    sf = getattr(dist, "sf", None) or dist.ccdf
    confirmed = np.zeros(z.size, dtype=bool)
    confirmed[near] = _brackets(
        lambda x, upper: _on_each_side(dist.cdf, sf, x, upper), dist, z[near], x[near]
    )
    return confirmed


def _by_density(dist, z, x):
    if not (hasattr(dist, "pdf") or hasattr(dist, "pmf")):
        return np.zeros(z.size, dtype=bool)
    low, high = dist.support()

    def mass(x, upper):
        if _is_discrete(dist):
            k = np.floor(x) + (np.arange(1, 5000) if upper else -np.arange(5000))
            return dist.pmf(k).sum()
        end, sign = (high, 1) if upper else (low, -1)
        if sign * (end - x) <= 0:
            return 0.0
        # Gauss-Legendre on cells that grow geometrically from x, or shrink towards a finite end.
        if np.isinf(end):
            edges = x + sign * max(abs(x), 1) * np.append(0, np.geomspace(1e-6, 1e34, 140))
        else:
            edges = np.append(end + (x - end) * np.geomspace(1, 1e-40, 140), end)
        half = np.diff(edges)[:, None] / 2

        def integrand(t):
            values = dist.pdf(edges[:-1, None] + half * (1 + t))
            return (np.abs(half) * np.where(np.isfinite(values), values, 0)).sum(axis=0)

        return integrate.fixed_quad(integrand, -1, 1, n=16)[0]

    return _brackets(np.vectorize(mass, otypes=[float]), dist, z, x)


def _by_quantile(dist, z, x):
    if _is_discrete(dist):
        return np.zeros(z.size, dtype=bool)
    ppf, isf = (dist.ppf, dist.isf) if hasattr(dist, "ppf") else (dist.icdf, dist.iccdf)
    lowest, highest = (
        _on_each_side(ppf, isf, special.ndtr(-np.abs(z + shift)), z + shift > 0)
        for shift in (-TOLERANCE, TOLERANCE)
    )
    return (lowest - _rounding(dist, x) <= x) & (x <= highest + _rounding(dist, x))
