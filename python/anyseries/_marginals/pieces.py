"""Building and reading tables in NumPy, for the work that is done once for each marginal."""

import numpy as np

from anyseries._checks import Floats
from anyseries._marginals.table import DEGREE, Table


def assemble(breaks: Floats, pieces: Floats, low: float, high: float, whole: bool = False) -> Table:
    """A table of these pieces, in which neighbours that are the same atom have become one."""
    flat = is_flat(pieces)
    repeated = flat[1:] & flat[:-1] & (pieces[1:, 1] == pieces[:-1, 1])
    if repeated.any():
        keep = np.concatenate([[True], ~repeated, [True]])
        breaks, pieces = breaks[keep], pieces[keep[:-1]]
        pieces[:, 0] = np.where(is_flat(pieces), (breaks[:-1] + breaks[1:]) / 2, pieces[:, 0])
    pieces = np.ascontiguousarray(pieces)
    breaks.flags.writeable = pieces.flags.writeable = False
    return Table(breaks, pieces, float(low), float(high), whole)


def constant_pieces(breaks: Floats, values: Floats) -> Floats:
    """The pieces that take these values between these breaks."""
    pieces = np.zeros((values.size, DEGREE + 2))
    pieces[:, 0], pieces[:, 1] = (breaks[:-1] + breaks[1:]) / 2, values
    return pieces


def is_flat(pieces: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.bool_]]:
    """Which pieces are atoms."""
    return np.asarray(~pieces[:, 2:].any(axis=1))


def horner(pieces: Floats, z: Floats) -> Floats:
    """Each piece's polynomial at its own score; the last axis of `pieces` holds one piece."""
    t = z - pieces[..., 0]
    x = pieces[..., -1] * t
    for k in range(DEGREE, 1, -1):
        x += pieces[..., k]
        x *= t
    return x + pieces[..., 1]


def curve(table: Table, z: Floats) -> Floats:
    """The table's values at `z`, before any rounding to whole numbers."""
    z = np.minimum(np.maximum(z, table.breaks[0]), table.breaks[-1])
    x = horner(table.pieces[np.searchsorted(table.breaks[1:-1], z)], z)
    return np.minimum(np.maximum(x, table.low), table.high)
