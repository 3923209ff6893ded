"""What every `fit` does with its `marginal=` argument."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from anyseries._checks import Floats
from anyseries._marginals.empirical import Empirical
from anyseries._marginals.marginal import Marginal, as_marginal
from anyseries._marginals.zero_inflated import ZeroInflated

_FEWEST = 2  # one value would pass for a constant


def marginal_for(values: Floats, marginal: Any, where: str = "x") -> Marginal:
    """The marginal that `marginal` asks for, of `values` with NaN for gaps, called `where`."""
    return _marginals([values], [marginal], [where], ["marginal"])[0]


def marginals_for(
    groups: Sequence[Floats], marginal: Any, label: str | Sequence[str] = "season"
) -> tuple[Marginal, ...]:
    """A marginal for each group of one record's values.

    `marginal` is one choice for all, or a sequence of one for each. Errors call a group `label`
    and its number, or by its own entry if `label` is a sequence.
    """
    count = len(groups)
    wheres = [f"{label} {i}" for i in range(count)] if isinstance(label, str) else label
    if isinstance(marginal, str) or not np.iterable(marginal) or hasattr(marginal, "icdf"):
        return _marginals(groups, [marginal] * count, wheres, ["marginal"] * count)
    if not hasattr(marginal, "__len__") or isinstance(marginal, dict | set):
        raise TypeError(f"marginal must be one choice or a list, not a {type(marginal).__name__}")
    if len(marginal) != count:
        raise ValueError(
            f"marginal must be one choice, or {count} for {wheres[0]} to {wheres[-1]}, "
            f"not {len(marginal)}"
        )
    return _marginals(groups, list(marginal), wheres, [f"marginal[{i}]" for i in range(count)])


def _marginals(
    groups: Sequence[Floats], choices: Sequence[Any], wheres: Sequence[str], names: Sequence[str]
) -> tuple[Marginal, ...]:
    groups = [group[~np.isnan(group)] for group in groups]
    # One season may be whole or non-negative by chance, so the whole record decides.
    counts = all((group == np.round(group)).all() for group in groups)
    non_negative = all((group >= 0).all() for group in groups)
    given: dict[int, Marginal] = {}
    marginals = []
    for values, choice, where, name in zip(groups, choices, wheres, names, strict=True):
        if not isinstance(choice, str):
            if id(choice) not in given:
                given[id(choice)] = as_marginal(choice, name)
            marginals.append(given[id(choice)])
            continue
        if len(values) < _FEWEST:
            raise ValueError(
                f"{where} has too few values to estimate a marginal: {len(values)}, where at least "
                f"{_FEWEST} are needed"
            )
        dist = float(values[0]) if np.ptp(values) == 0 else _empirical(values, counts, non_negative)
        marginals.append(as_marginal(dist, f"the marginal of {where}"))
    return tuple(marginals)


def _empirical(values: Floats, counts: bool, non_negative: bool) -> Any:
    if counts or not non_negative or values.all():
        return Empirical(values, interpolate=not counts)
    # Interpolating from the last zero to the first wet value would lose half a zero.
    return ZeroInflated(Empirical(values[values > 0]), float(np.mean(values == 0)))
