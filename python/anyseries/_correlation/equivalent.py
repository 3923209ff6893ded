"""The correlation integrals for one pair of marginals, as users call them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from anyseries._checks import Floats, reals
from anyseries._correlation.pairs import Pairs
from anyseries._errors import InfeasibleError
from anyseries._marginals.marginal import as_marginal

ACCURACY = 1e-8  # of every correlation: a target this near a bound counts as reached


def equivalent_correlation(a: Any, b: Any, target: ArrayLike) -> float | Floats:
    """The correlation of two normal scores that gives marginals `a` and `b` a target correlation.

    Parameters
    ----------
    a, b : distribution
        Anything that `Marginal` takes, with a variance that is finite and not zero.
    target : float or array_like
        Pearson correlations, within ``correlation_bounds(a, b)``.

    Returns
    -------
    float or ndarray
        Normal correlations, shaped like `target`. Each delivers its target to 1e-8.

    Raises
    ------
    InfeasibleError
        If no two variables with these marginals have the target correlation.

    See Also
    --------
    implied_correlation : The inverse.

    Examples
    --------
    >>> import anyseries as ans
    >>> from scipy import stats
    >>> round(ans.equivalent_correlation(stats.lognorm(1), stats.lognorm(1), 0.5), 8)
    0.62011451
    """
    targets = reals("target", target, -1, 1)
    pair = _pair(a, b)
    equivalent = pair.equivalent(0, 1, targets)
    if np.any(np.abs(equivalent) == 1):
        low, high = pair.bounds(0, 1)
        beyond = (targets < low - ACCURACY) | (targets > high + ACCURACY)
        if beyond.any():
            where = "".join(f"[{i}]" for i in np.argwhere(beyond)[0])
            raise InfeasibleError(
                f"target{where} is {float(targets[beyond][0])!r}, but these marginals can only "
                f"have a correlation from {low:.8g} to {high:.8g}"
            )
    return _plain(equivalent)


def implied_correlation(a: Any, b: Any, equivalent: ArrayLike) -> float | Floats:
    """The Pearson correlation of marginals `a` and `b`, given that of their normal scores.

    Parameters
    ----------
    a, b : distribution
        Anything that `Marginal` takes, with a variance that is finite and not zero.
    equivalent : float or array_like
        Normal correlations, from -1 to 1.

    Returns
    -------
    float or ndarray
        Pearson correlations, shaped like `equivalent` and exact to 1e-8.

    See Also
    --------
    equivalent_correlation : The inverse.

    Examples
    --------
    >>> import anyseries as ans
    >>> from scipy import stats
    >>> coin = stats.bernoulli(0.5)
    >>> ans.implied_correlation(coin, coin, [0, 0.5, 1]).round(6)
    array([0.      , 0.333333, 1.      ])
    """
    r = reals("equivalent", equivalent, -1, 1)
    return _plain(_pair(a, b).implied(0, 1, r))


def correlation_bounds(a: Any, b: Any) -> tuple[float, float]:
    """The lowest and highest Pearson correlation that variables with these marginals can have.

    Parameters
    ----------
    a, b : distribution
        Anything that `Marginal` takes, with a variance that is finite and not zero.

    Returns
    -------
    lowest, highest : float
        The Frechet-Hoeffding bounds, which normal correlations of -1 and 1 reach.

    Examples
    --------
    >>> import anyseries as ans
    >>> from scipy import stats
    >>> ans.correlation_bounds(stats.lognorm(1), stats.lognorm(2))
    (-0.090100..., 0.665755...)
    """
    low, high = _pair(a, b).bounds(0, 1)
    return float(low), float(high)


def _pair(a: Any, b: Any) -> Pairs:
    first = as_marginal(a, "a")
    second = first if b is a else as_marginal(b, "b")
    for name, marginal in ("a", first), ("b", second):
        if marginal._constant:
            raise ValueError(
                f"{name} is the constant {marginal.mean():g}, which has no correlation with "
                "anything: it needs a variance above 0"
            )
    return Pairs([first, second])


def _plain(values: Floats) -> float | Floats:
    return values if values.ndim else float(values)
