"""The correlations between the steps of a panel: Step 1 of Cai et al. (2014)."""

import numpy as np

from anyseries._checks import Floats
from anyseries._correlation.cross import cross_correlations
from anyseries._progress import SILENT, Progress

TILE = 256  # steps on each side of what is done between two chances for Ctrl-C


def panel_correlation(values: Floats, progress: Progress = SILENT) -> Floats:
    """The Pearson correlation of every two columns, over the rows in which neither is NaN.

    It is 0 where one of the two does not vary.
    """
    steps = values.shape[1]
    correlation = np.empty((steps, steps))
    for later in range(0, steps, TILE):
        for earlier in range(0, later + 1, TILE):
            progress("sample correlations", (later**2 + 2 * TILE * earlier) / steps**2)
            rows, columns = slice(later, later + TILE), slice(earlier, earlier + TILE)
            tile = _tile(values, rows, columns)
            correlation[rows, columns], correlation[columns, rows] = tile, tile.T
    np.fill_diagonal(correlation, 1.0)
    return correlation


def _tile(values: Floats, rows: slice, columns: slice) -> Floats:
    def where(i: int, j: int) -> str:
        return f"step {rows.start + i} with step {columns.start + j}"

    tile = cross_correlations(values[:, rows], values[:, columns], where)
    return (tile + tile.T) / 2 if rows == columns else tile
