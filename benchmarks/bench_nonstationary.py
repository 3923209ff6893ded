"""Nonstationary: the fit beside Step 3 of Cai et al. (2014), sampling, and growth with the steps.

Run by itself with --long, it also builds 10,000 steps and repairs a fit of 3,000. That takes
minutes, and 7 GB.
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from harness import VALUES, duration, heading, medians, peak_bytes, race
from numpy.typing import NDArray
from scipy import linalg, signal, special, stats

import anyseries as ans

Floats = NDArray[np.float64]

GRID, DRAWS = 258, 5000  # the paper's N and M
REALISATIONS = 258  # of its cocoon filaments


def panel_of(realisations: int, steps: int) -> Floats:
    """The paper's second study."""
    rng = np.random.default_rng(1)
    shocks = rng.normal(0, rng.uniform(0.1, 0.4, steps + 100), (realisations, steps + 100))
    return signal.lfilter([1], [1, -0.5, 0.3, 0.2], shocks)[:, 100:]


def step_3(panel: Floats) -> Floats:
    """The paper's equivalent correlations, below the diagonal.

    The normals become ranks once, a quantile is then two look-ups, and each step's sums are one
    matrix product.
    """
    count, steps = panel.shape
    r = np.linspace(-1, 1, GRID + 2)[1:-1]
    v, w = np.random.default_rng(2).standard_normal((2, DRAWS))
    u = r[:, None] * v + np.sqrt(1 - r * r)[:, None] * w
    (v_part, v_rank), (u_part, u_rank) = (
        np.modf((count * special.ndtr(z) - 0.5).clip(0, count - 1)) for z in (v, u)
    )
    v_rank, u_rank = v_rank.astype(np.intp), u_rank.astype(np.intp)
    ordered = np.sort(panel.T)
    gaps = np.diff(ordered, append=ordered[:, -1:])
    at_v = ordered[:, v_rank] + v_part * gaps[:, v_rank]
    wanted = np.cov(panel.T) + np.outer(panel.mean(axis=0), panel.mean(axis=0))

    equivalent = np.eye(steps)
    for s in range(steps - 1):
        at_u = gaps[s].take(u_rank)
        at_u *= u_part
        at_u += ordered[s].take(u_rank)
        moments = at_v[s + 1 :] @ at_u.T / DRAWS
        j = np.sum(moments < wanted[s + 1 :, s, None], axis=1).clip(1, GRID - 1)
        nearest = np.take_along_axis(moments.argsort(axis=1), np.column_stack([j - 1, j]), 1)
        equivalent[s + 1 :, s] = r[nearest].mean(axis=1)
    return equivalent


def fitting() -> None:
    panel = panel_of(REALISATIONS, 200)
    fit, paper = partial(ans.Nonstationary.fit, panel), partial(step_3, panel)
    race("fit, 200 steps", fit, "the paper's Step 3 in NumPy", paper, values=1, target=20, rounds=1)
    # The judge is `implied_correlation`, which the tests hold to an independent quadrature.
    model, target = fit(), np.corrcoef(panel.T)
    m = model.marginals
    for name, r in ("fit", model.equivalent), ("Step 3", paper()):
        errors = [
            abs(ans.implied_correlation(m[t], m[s], r[t, s]) - target[t, s])
            for t in range(200)
            for s in range(t % 10, t, 10)
        ]
        print(f"  {name}: error in a correlation {np.mean(errors):.1e}, at most {max(errors):.1e}")


def sampling() -> None:
    rng, paths = np.random.default_rng(3), VALUES // 30
    fitted = ans.Nonstationary.fit(panel_of(500, 30))
    gammas = ans.Nonstationary([stats.gamma(4 + t) for t in range(30)], fitted.correlation)
    for name, model in ("30 steps, fitted to 500 paths", fitted), ("30 steps, gamma", gammas):
        ours, normals = (
            partial(model.sample, paths=paths),
            partial(rng.standard_normal, (paths, 30)),
        )
        race(name, ours, "standard_normal", normals, values=30 * paths, target=1)


def growth() -> None:
    """A fit to fewer realisations than steps always needs a repair; given correlations do not."""
    print(f"\n{'':<26}steps      time  repair    memory  bytes / steps^2  sampling, a value")
    long = "--long" in sys.argv
    for steps in (100, 1000, 3000, 10_000) if long else (100, 1000, 3000):
        marginals = [ans.Empirical(values) for values in panel_of(REALISATIONS, steps).T]
        correlation = linalg.toeplitz((1.0 + np.arange(steps)) ** -0.5)
        show("given correlations", steps, partial(ans.Nonstationary, marginals, correlation))
    for steps in (100, 1000, 3000) if long else (100, 1000):
        panel = panel_of(50, steps)
        show("fitted to 50 realisations", steps, partial(ans.Nonstationary.fit, panel))


def show(name: str, steps: int, build: Callable[[], ans.Nonstationary]) -> None:
    models, start = [], time.perf_counter()
    memory = peak_bytes(lambda: models.append(build()))
    taken = time.perf_counter() - start
    (sampling,) = medians(partial(models[0].sample, paths=200), rounds=1)
    print(
        f"{name:<26}{steps:>5}{duration(taken):>10}{models[0].repair_size:>8.3f}"
        f"{memory / 1e6:>7.0f} MB{memory / steps**2:>17.0f}{duration(sampling / 200 / steps):>19}",
        flush=True,
    )


def main() -> None:
    heading("Non-stationary ensembles")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ans.RepairWarning)
        fitting()
        sampling()
        growth()


if __name__ == "__main__":
    main()
