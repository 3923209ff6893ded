"""From observed values to the state from which a forecast starts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from anyseries._checks import Floats
from anyseries._data.record import Record, read_record
from anyseries._errors import warn
from anyseries._marginals.marginal import Marginal
from anyseries._native.sampler import History, KnownState

if TYPE_CHECKING:
    from anyseries._models.base import Model


def read_history(model: "Model", history: Any) -> Record:
    """The argument `history`, checked against the model's sites, seasons and length."""
    record = read_record(history, "history", sites=model._sites is not None, clock=model._clock)
    return record


def score_intervals(
    marginals: Sequence[Marginal], which: NDArray[np.int64] | int, past: Floats
) -> tuple[Floats, Floats]:
    """The lowest and highest normal score of each value of `past`, under ``marginals[which]``.

    They are equal off the atoms, and infinite for a gap. A value beyond an empirical marginal's
    range is taken as the extreme, with a warning; one that a marginal cannot have is refused.
    """
    low, high = np.full(past.shape, -np.inf), np.full(past.shape, np.inf)
    which = np.broadcast_to(which, past.shape)
    for i in np.unique(which):
        chosen = (which == i) & ~np.isnan(past)
        low[chosen], high[chosen] = marginals[i]._score_interval(past[chosen])
    return low, high


def normal_history(covariance: Floats, low: Floats, high: Floats, loading: Floats) -> History:
    """The state ``loading @ z``, for centred normals z that are known to lie from `low` to `high`.

    `covariance` may be singular. Each path draws its own z, where the bounds leave it open.
    """
    return KnownState(loading @ np.clip(0, low, high))
