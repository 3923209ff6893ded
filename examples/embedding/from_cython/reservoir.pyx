"""Two loops that run without the GIL: one on a stream, and one on the correlation integrals."""

from anyseries.capi cimport (
    ans_equivalent_correlation,
    ans_marginal,
    ans_marginal_of,
    ans_stream,
    ans_stream_next,
    ans_stream_of,
)

import numpy as np


def shortages(stream, double capacity, double demand, Py_ssize_t steps):
    """The number of steps in which a reservoir that starts full cannot meet the demand."""
    cdef ans_stream *inflow = ans_stream_of(stream)  # valid while `stream` lives
    cdef double stored = capacity
    cdef Py_ssize_t _step, count = 0
    with nogil:
        for _step in range(steps):
            stored += ans_stream_next(inflow) - demand
            count += stored < 0
            stored = min(max(stored, 0), capacity)
    return count


def equivalents(a, b, const double[::1] targets):
    """The normal correlations that give two `Marginal`s the targets; NaN where none does."""
    cdef const ans_marginal *first = ans_marginal_of(a)
    cdef const ans_marginal *second = ans_marginal_of(b)
    cdef double[::1] result = np.empty(targets.shape[0])
    cdef Py_ssize_t i
    with nogil:
        for i in range(targets.shape[0]):
            result[i] = ans_equivalent_correlation(first, second, targets[i])
    return np.asarray(result)
