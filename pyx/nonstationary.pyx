"""The sampler of Nonstationary: Step 5 of Cai et al. (2014).

Their recursion (1) is run in its solved form z = L e, for independent standard normals e. The
rows of L have length 1, so each z is standard normal to rounding, however large the thetas are.
"""

import numpy as np

from anyseries._native.core cimport (
    ANS_BLOCK,
    ans_map,
    ans_map_cycle,
    ans_map_rows,
    ans_normal,
    ans_sampler_of,
    ans_tile,
)
from anyseries._native.maps cimport Map
from anyseries._native.sampler cimport Sampler


cdef extern from "triangle.h" nogil:
    enum:
        ANS_BAND

    void ans_triangle_product(
        const double *bands, const double *e, double *z, size_t paths, size_t steps
    )


cdef size_t FEWEST_PATHS = 8  # in a tile, so that long paths share each pass over L


cdef struct Process:
    ans_map map
    size_t first  # the first step that is drawn
    const double *bands
    # NULL, or what _marginals/order_statistics.py describes; the map is then Phi alone.
    const double *sorted
    const Py_ssize_t *starts


cdef void interpolate(
    const double *x, Py_ssize_t n, double *u, size_t count, size_t stride
) noexcept nogil:
    """Replace probabilities by quantiles of a record x[1..n], which has x[i] at (i - 1/2) / n."""
    cdef double rank
    cdef Py_ssize_t i
    for _ in range(count):
        rank = n * u[0] + 0.5
        i = <Py_ssize_t>rank
        u[0] = min(x[i] + (rank - i) * (x[i + 1] - x[i]), x[i + 1])
        u += stride


cdef void draw(
    const void *model, const ans_tile *tile, double *state, double *e, double *out
) noexcept nogil:
    """A tile holds whole paths. After a history, the state is each step's conditional mean."""
    cdef const Process *process = <const Process *>model
    cdef const Py_ssize_t *start
    cdef size_t t
    ans_normal(tile, 0, e)
    ans_triangle_product(process.bands, e, out, tile.paths, tile.steps)
    if not tile.fresh:
        for t in range(tile.steps):
            out[t] += state[t]
    if process.sorted == NULL:
        ans_map_rows(&process.map, process.first, out, out, tile.paths, tile.steps)
        return
    ans_map_cycle(&process.map, 0, out, out, tile.paths * tile.steps)
    for t in range(tile.steps):
        start = process.starts + process.first + t
        interpolate(
            process.sorted + start[0], start[1] - start[0] - 2, out + t, tile.paths, tile.steps
        )


cdef class NonstationarySampler(Sampler):
    """Draws the steps from `first` on. Only the lower triangle of `factor` is read.

    `map` has a table for each step, or else is Phi and goes with the `records` of the steps.
    """

    cdef Process process
    cdef Map map
    cdef double[::1] bands
    cdef const double[::1] sorted
    cdef const Py_ssize_t[::1] starts

    def __init__(self, const double[:, ::1] factor, size_t first, Map map not None, records=None):
        cdef size_t length = map.c.tables if records is None else len(records.starts) - 1
        if not first <= length == <size_t>factor.shape[0] == <size_t>factor.shape[1]:
            raise ValueError(f"the factor must have a row for each of {length} steps")
        cdef size_t steps = length - first, count = steps // ANS_BAND + 1, t, s, start
        self.map, self.bands = map, np.zeros(band_start(count))
        with nogil:
            for t in range(steps):
                start = band_start(t // ANS_BAND) + t % ANS_BAND
                for s in range(t + 1):
                    self.bands[start + ANS_BAND * s] = factor[first + t, first + s]

        cdef size_t block = max(<size_t>(2 * ANS_BLOCK), FEWEST_PATHS * steps)
        self.process = Process(map.c, first, &self.bands[0], NULL, NULL)
        if records is not None:
            self.sorted, self.starts = records
            self.process.sorted, self.process.starts = &self.sorted[0], &self.starts[0]
        self.c = ans_sampler_of(draw, &self.process, steps, block)
        self.c.block, self.c.length = block, steps


cdef inline size_t band_start(size_t band) noexcept nogil:
    return ANS_BAND * ANS_BAND * (band * (band + 1) // 2)
