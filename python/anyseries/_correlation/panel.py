"""The correlations between the steps of a panel: Step 1 of Cai et al. (2014)."""

import numpy as np

from anyseries._checks import Floats
from anyseries._correlation.sample import FEWEST_PAIRS, pearson
from anyseries._progress import SILENT, Progress

WORK = 1 << 27  # multiplications between two chances for Ctrl-C
CANCELLED = 1e-4  # a variance under this share of its mean square has lost too many digits


def panel_correlation(values: Floats, progress: Progress = SILENT) -> Floats:
    """The Pearson correlation of every two columns, over the rows in which neither is NaN.

    It is 0 where one of the two does not vary. Each column must have a value.
    """
    steps = values.shape[1]
    varies = np.nanmin(values, axis=0) < np.nanmax(values, axis=0)
    x = _centred(values)
    seen = np.asarray(~np.isnan(values), dtype=np.float64)
    complete = seen.all()
    correlation = np.zeros((steps, steps))
    height = max(1, WORK // values.size)
    for start in range(0, steps, height):
        progress("sample correlations", (start / steps) ** 2)
        stop = min(start + height, steps)
        later, earlier = np.s_[:, start:stop], np.s_[:, :stop]
        if complete and len(values) >= FEWEST_PAIRS:
            correlation[start:stop, :stop] = x[later].T @ x[earlier]
            continue
        block, doubtful = _with_gaps(x[later], seen[later], x[earlier], seen[earlier])
        correlation[start:stop, :stop] = block
        doubtful &= varies[start:stop, None] & varies[:stop]
        for t, s in np.argwhere(np.tril(doubtful, start - 1)) + np.array([start, 0]):
            correlation[t, s] = pearson(values[:, t], values[:, s], f"step {s} with step {t}")
    correlation = np.tril(correlation, -1).clip(-1, 1)
    correlation += correlation.T
    np.fill_diagonal(correlation, 1.0)
    return correlation


def _centred(values: Floats) -> Floats:
    """Each column less its mean, of length 1 or else all 0, with 0 for its gaps."""
    x = np.ldexp(values, -np.frexp(np.nanmax(np.abs(values), axis=0))[1])
    x -= np.nanmax(x, axis=0)  # so that a constant leaves exactly 0
    x = np.nan_to_num(x - np.nanmean(x, axis=0))
    length = np.sqrt(np.sum(x * x, axis=0))
    return x / np.where(length > 0, length, 1.0)


def _with_gaps(x: Floats, x_seen: Floats, y: Floats, y_seen: Floats) -> tuple[Floats, Floats]:
    """The correlations of x's columns with y's, and which of them need working out with care."""
    count = x_seen.T @ y_seen
    x_sum, y_sum = x.T @ y_seen, x_seen.T @ y
    x_square, y_square = (x * x).T @ y_seen, x_seen.T @ (y * y)
    with np.errstate(all="ignore"):
        x_spread, y_spread = x_square - x_sum**2 / count, y_square - y_sum**2 / count
        correlation = (x.T @ y - x_sum * y_sum / count) / np.sqrt(x_spread * y_spread)
    sound = (x_spread > CANCELLED * x_square) & (y_spread > CANCELLED * y_square)
    sound &= (count >= FEWEST_PAIRS) & np.isfinite(correlation)
    return np.where(sound, correlation, 0.0), ~sound
