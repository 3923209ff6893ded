"""The Cython interface of anyseries. Add `anyseries.get_include()` to the include path, and
link nothing: the functions are found when your module is imported.

Later releases only add to this file, so a module that is compiled against it keeps working.
"""

from libc.stdint cimport uint32_t, uint64_t


# Streams. One thread at a time may read a stream.

cdef extern from "anyseries.h" nogil:
    ctypedef struct ans_stream:
        uint32_t version
        uint32_t sites  # values in one time step, which come one after another

    # The next value, or NaN once a model of fixed length has ended.
    double ans_stream_next(ans_stream *stream) noexcept

    # Writes the next n values. Returns n, or fewer if a model of fixed length has ended.
    size_t ans_stream_fill(ans_stream *stream, double *out, size_t n) noexcept

# The pointer in a `model.stream()`, or in its capsule. It is valid as long as that object lives.
cdef ans_stream *ans_stream_of(object stream) except NULL


# The generator. A variate is a pure function of (key, path, step, draw).

# The key that `rng` supplies, as in `model.sample`.
cdef uint64_t ans_key_of(object rng) except? 0

# Philox4x32-10: replaces n 128-bit counters, low and high words apart, by their random bits.
cdef void ans_philox(uint64_t key, uint64_t *low, uint64_t *high, size_t n) noexcept nogil

# Each writes the variates of steps step, ..., step + n - 1, and returns 0. It returns -1 and writes
# nothing unless step + n <= 2^48 and draw < 2^16. Uniforms are never 0 or 1; exponentials have
# mean 1. Two calls, of one function or of two, are independent if the key, path or draw differs.
cdef int ans_uniform(
    uint64_t key, uint64_t path, uint64_t step, unsigned draw, double *out, size_t n
) noexcept nogil
cdef int ans_exponential(
    uint64_t key, uint64_t path, uint64_t step, unsigned draw, double *out, size_t n
) noexcept nogil
cdef int ans_normal(
    uint64_t key, uint64_t path, uint64_t step, unsigned draw, double *out, size_t n
) noexcept nogil


# The innovations of the positive autoregressions, at rate 1. From step 0 of path 0 they are those
# of `model.innovations`. Each returns as above, and also -1 for parameters that the model refuses.
# A call first builds small tables, so ask for a few hundred values or more at a time.

cdef int ans_near_innovations(
    uint64_t key, uint64_t path, uint64_t step, double alpha, double beta, double *out, size_t n
) noexcept nogil
cdef int ans_gar_innovations(
    uint64_t key, uint64_t path, uint64_t step, double rho, double k, double *out, size_t n
) noexcept nogil
cdef int ans_gbar_innovations(
    uint64_t key, uint64_t path, uint64_t step,
    double beta, double b, double k, double *out, size_t n,
) noexcept nogil
cdef int ans_mear_innovations(
    uint64_t key, uint64_t path, uint64_t step,
    double rho, double pi1, double mu1, double mu2, double *out, size_t n,
) noexcept nogil
cdef int ans_tmear_innovations(
    uint64_t key, uint64_t path, uint64_t step,
    double alpha, double pi1, double mu1, double mu2, double *out, size_t n,
) noexcept nogil


# The correlation integrals. Threads may share an ans_marginal.

cdef extern from *:
    """
    #ifndef ANS_MARGINAL_DECLARED
    #define ANS_MARGINAL_DECLARED
    typedef struct ans_marginal ans_marginal;
    #endif
    """
    ctypedef struct ans_marginal

# Prepares an `anyseries.Marginal`. The pointer is valid as long as that object lives.
cdef const ans_marginal *ans_marginal_of(object marginal) except NULL

# The Pearson correlation that a normal correlation gives; NaN outside [-1, 1].
# Those of -1 and 1 are the correlation bounds.
cdef double ans_implied_correlation(
    const ans_marginal *a, const ans_marginal *b, double equivalent
) noexcept nogil

# The normal correlation that gives `target`; NaN outside the correlation bounds.
cdef double ans_equivalent_correlation(
    const ans_marginal *a, const ans_marginal *b, double target
) noexcept nogil


# The recursive inversion.

# Writes the inverse of a symmetric n by n matrix to `out`, which may be `matrix` itself. Only the
# lower triangle of the C-ordered matrix is read. Returns 0; or k > 0 if the leading k by k block is
# the first that is not positive definite; or -1 if an entry, of the matrix or of its inverse, is
# not finite, or if memory runs out. After a failure `out` holds nothing of use.
cdef Py_ssize_t ans_recursive_inverse(const double *matrix, double *out, size_t n) noexcept nogil
