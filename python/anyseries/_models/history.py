"""The argument `history`: from observed values to bounds on their normal scores."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from anyseries._checks import Floats, read_only
from anyseries._correlation.censored import normal_history as normal_history
from anyseries._data.record import Record, read_record
from anyseries._errors import warn
from anyseries._marginals.base import describe
from anyseries._marginals.empirical import Empirical
from anyseries._marginals.marginal import Marginal
from anyseries._marginals.tabulated import last_score
from anyseries._marginals.zero_inflated import ZeroInflated

if TYPE_CHECKING:
    from anyseries._models.base import Model


def read_history(model: "Model", history: Any) -> Record:
    """The argument `history`, checked against the model's sites, seasons and length."""
    record = read_record(history, "history", sites=model._sites is not None, clock=model._clock)
    if model._sites is not None:
        record = _in_site_order(record, model._sites, model._names)
    if model._length is not None and len(record.values) > model._length:
        raise ValueError(
            f"history must have at most the model's {model._length} steps, not {len(record.values)}"
        )
    clock = record.clock
    if clock and not model._clock and model._period not in (1, *clock.cycles().values()):
        raise ValueError(
            f"history has dates in steps of {clock}, which do not tell the season of a model with "
            f"{model._period} seasons. Pass its values alone (.to_numpy()), from a season 0 on"
        )
    return record


def _in_site_order(record: Record, sites: int, names: tuple[str | int, ...] | None) -> Record:
    """`record` with a column for each site. Columns that have names are matched by name."""
    if names and record.names and record.names != tuple(range(sites)):
        absent = [name for name in names if name not in record.names]
        if absent:
            raise ValueError(
                f"history has no column {absent[0]!r}: the model's sites are {list(names)}. A site "
                "that was not observed takes a column of NaN"
            )
        columns = [record.names.index(name) for name in names]
        values = read_only(np.ascontiguousarray(record.values[:, columns]))
        return dataclasses.replace(record, values=values, names=names)
    if record.values.shape[1] != sites:
        raise ValueError(
            f"history must have shape (steps, {sites}), with a column for each site, not "
            f"{record.values.shape}"
        )
    return record


def score_intervals(
    marginals: Sequence[Marginal], which: NDArray[np.int64] | int, past: Floats
) -> tuple[Floats, Floats]:
    """The lowest and highest normal score of each value of `past`, under ``marginals[which]``.

    They are equal off the atoms, and infinite for a gap. A value beyond an empirical marginal's
    range is taken as the extreme, with a warning; one that a marginal cannot have is refused.
    """
    low, high = np.full(past.shape, -np.inf), np.full(past.shape, np.inf)
    moved = np.full(past.shape, np.nan)
    which = np.broadcast_to(which, past.shape)
    for i in np.unique(which):
        marginal, chosen = marginals[i], (which == i) & ~np.isnan(past)
        x = past[chosen]
        observed = _is_observed(marginal)
        if observed:
            moved[chosen] = x = np.clip(x, *marginal.support())
        low[chosen], high[chosen] = a, b = _scores(marginal, x)
        if not observed and (impossible := _impossible(marginal, x, a, b)).any():
            at = tuple(np.argwhere(chosen)[np.flatnonzero(impossible)[-1]])
            raise ValueError(f"{_value_at(past, at)}, {_why_not(marginal, past[at])}")

    beyond = np.argwhere((moved != past) & ~np.isnan(moved))
    if len(beyond):
        at = tuple(beyond[-1])
        others = f" So were {len(beyond) - 1} earlier values." * (len(beyond) > 1)
        warn(
            f"{_value_at(past, at)}, beyond the range of its empirical marginal, and was taken as "
            f'the extreme {moved[at]:g}.{others} A fit with marginal="auto" reaches further'
        )
    return low, high


def _scores(marginal: Marginal, x: Floats) -> tuple[Floats, Floats]:
    """The scores of `x`. An end of the support is an atom if the map's values round to it."""
    low, high = marginal._score_interval(x)
    lowest, highest = marginal.from_normal([-np.inf, np.inf])
    rounded = (np.isposinf(low) | np.isneginf(high)) & (lowest <= x) & (x <= highest)
    if rounded.any():
        low[rounded] = last_score(marginal._table, np.nextafter(x[rounded], -np.inf))
        high[rounded] = last_score(marginal._table, x[rounded])
    return low, high


def _is_observed(marginal: Marginal) -> bool:
    """Whether the marginal's range is merely that of a record. A constant season counts as one."""
    dist = marginal.dist
    while isinstance(dist, ZeroInflated | Marginal):
        dist = dist.dist
    return isinstance(dist, Empirical) or marginal._constant


def _impossible(marginal: Marginal, x: Floats, low: Floats, high: Floats) -> NDArray[np.bool_]:
    """Which values have no score, or lie inside a jump of the map, as 2.5 does for a count."""
    lost = np.isposinf(low) | np.isneginf(high)
    z = np.where(lost | (low < high), 0.0, high)
    far_below, below, above, far_above = marginal.from_normal(
        z + np.array([[-1e-6], [-1e-8], [1e-8], [1e-6]])
    )
    jumps = above - below > (far_above - far_below) / 2
    inside = np.minimum(x - below, above - x) > 1e-6 * (above - below)
    return lost | ((low == high) & jumps & inside)


def _value_at(past: Floats, at: tuple[int, ...]) -> str:
    return f"history{''.join(f'[{i}]' for i in at)} is {float(past[at])!r}"


def _why_not(marginal: Marginal, x: float) -> str:
    name, (lowest, highest) = describe(marginal.dist), marginal.support()
    if not lowest <= x <= highest:
        return f"but its marginal, {name}, lies from {lowest:g} to {highest:g}"
    advice = "; ZeroInflated gives a marginal that can" * bool(x == 0)
    return f"which its marginal, {name}, cannot give{advice}. If it is no observation, make it NaN"
