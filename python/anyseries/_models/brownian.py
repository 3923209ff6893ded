"""Brownian motion, and processes that have its copula with other marginals."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from anyseries._checks import Floats, reals, whole
from anyseries._marginals.maps import compile_map
from anyseries._marginals.marginal import Marginal, as_marginal, as_marginals
from anyseries._models.base import Model
from anyseries._models.history import normal_history, score_intervals
from anyseries._native.brownian import BrownianSampler
from anyseries._native.maps import Map
from anyseries._native.sampler import KnownState, Sampler

_MOST_ENTRIES = 10**8  # in the result of acf
_LONGEST_WINDOW = 1000  # of observations on atoms


class BrownianCopula(Model):
    """A process with the copula of Brownian motion W (Pumi and Lopes 2010, section 4).

    The value at time t is the marginal's quantile at the normal score W(t) / sqrt(t).

    Parameters
    ----------
    times : array_like
        Increasing, and not negative. The model has one step for each.
    marginal : distribution or sequence of them, optional
        One for all times, or one for each. By default the process is W itself, which is 0 at
        time 0. With a marginal, the value at time 0 has that marginal and is independent of the
        rest.

    Examples
    --------
    >>> import anyseries as ans
    >>> from scipy import stats
    >>> ans.BrownianCopula([0, 1, 4]).sample(paths=100_000, rng=1).std(axis=0).round(1)
    array([0., 1., 2.])
    >>> ans.BrownianCopula([1, 2, 3], stats.cauchy()).sample(rng=1).shape
    (3,)
    """

    _length: int

    def __init__(self, times: ArrayLike, marginal: Any = None) -> None:
        self._times = _grid(times)
        self._length = len(self._times)
        self._marginals: tuple[Marginal, ...] = ()
        self._each = np.iterable(marginal) and not isinstance(marginal, str)
        if self._each and not hasattr(marginal, "icdf"):
            self._marginals = as_marginals(marginal, "marginal")
            if len(self._marginals) != self._length:
                raise ValueError(
                    f"marginal must be one distribution, or one for each of the {self._length} "
                    f"times, not {len(self._marginals)}"
                )
        elif marginal is not None:
            self._marginals, self._each = (as_marginal(marginal),), False

    @property
    def times(self) -> Floats:
        """The time of each step."""
        return self._times

    @property
    def marginal(self) -> Marginal | tuple[Marginal, ...] | None:
        """The marginal of all times, or one for each; None for Brownian motion itself."""
        return self._marginals if self._each else next(iter(self._marginals), None)

    def acf(self, nlags: int) -> Floats:
        """[i, k]: the Pearson correlation of step i with step i - k, for k up to `nlags`.

        It is 0 where there is no such step, or where either value is a constant.

        Examples
        --------
        >>> import anyseries as ans
        >>> ans.BrownianCopula([1, 4, 16]).acf(2)
        array([[1.  , 0.  , 0.  ],
               [1.  , 0.5 , 0.  ],
               [1.  , 0.5 , 0.25]])
        """
        from anyseries._correlation.pairs import Pairs

        nlags = whole("nlags", nlags, 0, _MOST_ENTRIES // self._length)
        result = np.zeros((self._length, nlags + 1))
        result[:, 0] = 1.0
        pairs, roots = Pairs(self._marginals) if self._marginals else None, np.sqrt(self._times)
        which = self._which(np.arange(self._length))
        for lag in range(1, min(nlags + 1, self._length)):
            scores = roots[:-lag] / roots[lag:]
            result[lag:, lag] = (
                pairs.implied(which[:-lag], which[lag:], scores) if pairs else scores
            )
        return result

    def _which(self, steps: Any) -> Any:
        """The index of each step's marginal."""
        return steps * self._each

    @cached_property
    def _recursion(self) -> tuple[Floats, Floats, Map | None]:
        """What a step keeps of the last value, the deviation that it adds, and the map."""
        times, spans = self._times, np.diff(self._times, prepend=0.0)
        if not self._marginals:
            return np.ones(self._length), np.sqrt(spans), None
        # The inverse of the conditional distribution below eq. 4.2, in normal scores.
        kept = np.r_[0.0, np.sqrt(times[:-1] / times[1:])]
        added = np.r_[1.0, np.sqrt(spans[1:] / times[1:])]
        return kept, added, compile_map([marginal._table for marginal in self._marginals])

    def _build(self, position: int) -> Sampler:
        return BrownianSampler(*self._recursion, 0)

    def _resume(self, position: int, past: Floats) -> Sampler:
        sampler = BrownianSampler(*self._recursion, len(past))
        times = self._times[: len(past)]
        if self._marginals:
            low, high = score_intervals(self._marginals, self._which(np.arange(len(past))), past)
        else:
            low, high = _motion_scores(times, past)
        # The process is Markov, so nothing before the last exact value has a say; nor has a gap.
        steps = np.arange(np.flatnonzero(low == high).max(initial=0), len(past))
        steps = steps[np.isfinite(low[steps]) | np.isfinite(high[steps]) | (steps == steps[-1])]
        steps = steps[(times[steps] > 0)][-_LONGEST_WINDOW:]
        if not steps.size or (not self._marginals and not np.isnan(past[-1])):
            return sampler.after(KnownState(np.nan_to_num(past[-1:]) * bool(steps.size)))
        roots = np.sqrt(times[steps])
        covariance = np.minimum.outer(roots, roots) / np.maximum.outer(roots, roots)
        loading = np.eye(1, len(steps), len(steps) - 1) * (1.0 if self._marginals else roots[-1])
        return sampler.after(normal_history(covariance, low[steps], high[steps], loading))

    def _arguments(self) -> dict[str, Any]:
        return {"times": self._times, "marginal": self.marginal}

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        state.pop("_recursion", None)
        return state


def _grid(times: ArrayLike) -> Floats:
    grid = reals("times", times, 0)
    if grid.ndim != 1 or not grid.size:
        raise ValueError(f"times must be a list of at least one time, not of shape {grid.shape}")
    late = np.flatnonzero(np.diff(grid) <= 0) + 1
    if late.size:
        i = late[0]
        raise ValueError(
            f"times must increase, but times[{i}] is {float(grid[i])!r} after {float(grid[i - 1])!r}"
        )
    return grid


def _motion_scores(times: Floats, past: Floats) -> tuple[Floats, Floats]:
    """The bounds on W(t) / sqrt(t) that values of W give."""
    if times[0] == 0 and abs(past[0]) > 0:
        raise ValueError(f"history[0] must be 0, as Brownian motion is at time 0, not {past[0]:g}")
    with np.errstate(over="ignore"):
        scores = past / np.sqrt(np.where(times > 0, times, 1))
    return np.where(np.isnan(past), -np.inf, scores), np.where(np.isnan(past), np.inf, scores)
