"""A reservoir in Cython: the more persistent the inflow, the more often it runs dry."""

import numpy as np
import reservoir
from scipy import stats

import anyseries as ans

YEARS = 1_000_000
inflow = ans.Marginal(stats.gamma(4, scale=25))
targets = np.array([0.0, 0.3, 0.6])

for target, normal in zip(targets, reservoir.equivalents(inflow, inflow, targets), strict=True):
    stream = ans.ARTA(inflow, [target]).stream(rng=1)
    dry = reservoir.shortages(stream, capacity=200, demand=80, steps=YEARS)
    print(f"correlation {target:.1f} (normal {normal:.3f}): dry in {dry / YEARS:.1%} of years")
