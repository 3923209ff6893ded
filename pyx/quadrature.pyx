"""Integrals of piecewise polynomials against normal densities, split at every break."""

from libc.math cimport INFINITY, erfc, exp, fabs, sqrt

import numpy as np

cdef enum:
    TERMS = 7  # coefficients of a piece
    ROW = TERMS + 1
    NODES = 8  # of the Gauss-Legendre rule
    STENCIL = 16  # grid points that share one point mass

cdef double LIMIT = 40  # the normal density is zero in float64 beyond this score
cdef double REACH = 8  # standard deviations of noise across which a break is felt
cdef double PEAK = 0.3989422804014327  # the normal density at 0

# The Gauss-Legendre rule on [0, 1].
cdef double[NODES] NODE = [
    0.019855071751231884, 0.10166676129318664, 0.2372337950418355, 0.4082826787521751,
    0.591717321247825, 0.7627662049581645, 0.8983332387068134, 0.9801449282487681,
]
cdef double[NODES] WEIGHT = [
    0.05061426814518813, 0.11119051722668724, 0.15685332293894363, 0.181341891689181,
    0.181341891689181, 0.15685332293894363, 0.11119051722668724, 0.05061426814518813,
]

# The denominators of Lagrange's polynomials on the points 0, 1, ..., STENCIL - 1, inverted.
cdef double[STENCIL] LAGRANGE = [
    1 / np.prod([float(i - j) for j in range(STENCIL) if j != i]) for i in range(STENCIL)
]

cdef const double[::1] WHOLE_LINE = np.array([-np.inf, np.inf])
cdef const double[:, ::1] UNIT_PIECE = np.eye(1, ROW, 1)


cdef struct Local:
    double value
    double slope


cdef inline double density(double z) noexcept nogil:
    return PEAK * exp(-0.5 * z * z)


cdef inline double root_density(double z) noexcept nogil:
    """Each of two factors takes one of these, so that heavy tails do not overflow."""
    return sqrt(PEAK) * exp(-0.25 * z * z)


cdef inline double probability(double low, double high) noexcept nogil:
    """P(low < Z < high), with full precision in both tails."""
    if low > 0:
        low, high = -high, -low
    return 0.5 * (erfc(-high * sqrt(0.5)) - erfc(-low * sqrt(0.5)))


cdef inline bint is_constant(const double* piece) noexcept nogil:
    cdef int k
    for k in range(2, ROW):
        if piece[k] != 0:
            return False
    return True


cdef inline double value_at(const double* p, double z) noexcept nogil:
    cdef double t = z - p[0]
    return p[1] + t * (p[2] + t * (p[3] + t * (p[4] + t * (p[5] + t * (p[6] + t * p[7])))))


cdef inline double slope_at(const double* p, double z) noexcept nogil:
    cdef double t = z - p[0]
    return p[2] + t * (2 * p[3] + t * (3 * p[4] + t * (4 * p[5] + t * (5 * p[6] + t * 6 * p[7]))))


cdef void add_by_nodes(
    const double* piece, double z, double noise, double low, double high, Local* total
) noexcept nogil:
    """Add the integrals of p(z + noise t) phi(t), and of t times that, over a short range of t."""
    cdef double t, term
    cdef int n
    for n in range(NODES):
        t = low + (high - low) * NODE[n]
        term = (high - low) * WEIGHT[n] * density(t) * value_at(piece, z + noise * t)
        total.value += term
        total.slope += term * t


cdef void add_by_moments(
    const double* piece, double z, double noise, double low, double high, Local* total
) noexcept nogil:
    """The same in closed form, which would cancel badly on a short range."""
    cdef double[TERMS] shifted
    cdef double[TERMS + 1] moment
    cdef double at_low = density(low), at_high = density(high), scale = 1
    cdef int k, m, terms = 1 if is_constant(piece) else TERMS

    moment[0] = probability(low, high)
    moment[1] = at_low - at_high
    for k in range(1, terms):
        at_low *= low
        at_high *= high
        moment[k + 1] = k * moment[k - 1] + at_low - at_high

    for k in range(terms):
        shifted[k] = piece[1 + k]
    for k in range(terms):
        for m in range(terms - 2, k - 1, -1):
            shifted[m] += (z - piece[0]) * shifted[m + 1]
        total.value += scale * shifted[k] * moment[k]
        total.slope += scale * shifted[k] * moment[k + 1]
        scale *= noise


cdef inline Local smoothed(const Curve* f, Py_ssize_t i, double z, double noise) noexcept nogil:
    """E f(z + noise N) and its derivative in z. Piece i is at or near z."""
    cdef Local total = Local(0, 0)
    cdef const double* piece
    cdef double low, high
    if noise == 0:
        return Local(value_at(f.pieces + ROW * i, z), 0)

    while f.breaks[i] > z - REACH * noise:
        i -= 1
    while f.breaks[i + 1] <= z - REACH * noise:
        i += 1
    while f.breaks[i] < z + REACH * noise:
        piece = f.pieces + ROW * i
        low = max((f.breaks[i] - z) / noise, -REACH)
        high = min((f.breaks[i + 1] - z) / noise, REACH)
        if high - low < 0.5 and not is_constant(piece):
            add_by_nodes(piece, z, noise, low, high, &total)
        else:
            add_by_moments(piece, z, noise, low, high, &total)
        i += 1
    total.slope /= noise
    return total


cdef double product_moment(const Curve* f, const Curve* g, double r, double* slope) noexcept nogil:
    # X and sign * Y are one common normal z, of variance |r|, plus a noise of their own. Given z
    # they are independent, which leaves one integral of the two smoothed curves. By Price's theorem
    # the slope is the same integral of their derivatives.
    cdef int n, sign = 1 if r > 0 else -1
    cdef double common = sqrt(fabs(r)), noise = sqrt(1 - fabs(r))
    cdef Py_ssize_t i = 0, j = 0 if r > 0 else g.count - 1
    cdef const double* g_behind = g.breaks + (sign < 0)
    cdef const double* g_ahead = g.breaks + (sign > 0)
    cdef double start = -LIMIT, total = 0, end, clear_from, clear_to, z, weight, root
    cdef Local x, y

    slope[0] = 0
    while start < LIMIT:
        while f.breaks[i + 1] <= start:
            i += 1
        while sign * g_ahead[j] <= start:
            j += sign
        clear_from = max(f.breaks[i], sign * g_behind[j]) + REACH * noise
        clear_to = min(f.breaks[i + 1], sign * g_ahead[j]) - REACH * noise

        end = start + 2 / max(fabs(start), 4.0)  # the scale of the density itself
        if not clear_from <= start < clear_to:
            end = min(end, start + 2 * noise)
        elif is_constant(f.pieces + ROW * i) and is_constant(g.pieces + ROW * j):
            weight = probability(start / common, clear_to / common)
            total += weight * f.pieces[ROW * i + 1] * g.pieces[ROW * j + 1]
            start = clear_to
            continue
        else:
            end = min(end, clear_to)

        for n in range(NODES):
            z = start + (end - start) * NODE[n]
            weight = (end - start) * WEIGHT[n] / common
            root = root_density(z / common)
            x = smoothed(f, i, z, noise)
            y = smoothed(g, j, sign * z, noise)
            total += weight * (root * x.value) * (root * y.value)
            slope[0] += weight * (root * x.slope) * (root * y.slope)
        start = end
    return total


cdef inline void share(double mass, double position, double* grid) noexcept nogil:
    """Share a mass among the grid points around it, by the weights of Lagrange interpolation."""
    cdef Py_ssize_t first = <Py_ssize_t>position - (STENCIL // 2 - 1)
    cdef double t = position - first, after = 1
    cdef double[STENCIL] before
    cdef int k
    for k in range(STENCIL):
        before[k] = mass
        mass *= t - k
    for k in range(STENCIL - 1, -1, -1):
        grid[first + k] += before[k] * after * LAGRANGE[k]
        after *= t - k


cdef Curve as_curve(const double[::1] breaks, const double[:, ::1] pieces) except *:
    cdef Py_ssize_t count = pieces.shape[0]
    if pieces.shape[1] != ROW or breaks.shape[0] != count + 1:
        raise ValueError(f"a curve needs rows of {ROW} numbers, and one more break than rows")
    if breaks[0] != -INFINITY or breaks[count] != INFINITY:
        raise ValueError("a curve's breaks must run from -inf to inf")
    return Curve(&breaks[0], &pieces[0, 0], count)


def moments(const double[::1] breaks, const double[:, ::1] pieces):
    """E f(Z) and E f(Z)^2."""
    cdef Curve f = as_curve(breaks, pieces), one = as_curve(WHOLE_LINE, UNIT_PIECE)
    cdef double first, second, _slope
    with nogil:
        first = product_moment(&f, &one, 1, &_slope)
        second = product_moment(&f, &f, 1, &_slope)
    return first, second


def rises(const double[::1] breaks, const double[:, ::1] pieces, double step, double reach):
    """The measure sqrt(phi) df on |z| < reach, as masses on a grid whose middle point is z = 0.

    A sum over the grid integrates a wave of frequency w with a relative error of
    0.2 sin(w step / 2)^16, whatever jumps and kinks f has.
    """
    cdef Curve f = as_curve(breaks, pieces)
    cdef Py_ssize_t i, middle = <Py_ssize_t>(reach / step) + STENCIL
    masses = np.zeros(2 * middle + 1)
    cdef double[::1] grid = masses
    cdef const double* piece
    cdef double start, stop, end, z, rise
    cdef int n
    with nogil:
        for i in range(1, f.count):
            piece = f.pieces + ROW * i
            z = f.breaks[i]
            if fabs(z) < reach:
                rise = value_at(piece, z) - value_at(piece - ROW, z)
                share(rise * root_density(z), middle + z / step, &grid[0])
            if is_constant(piece):
                continue
            start, stop = max(z, -reach), min(f.breaks[i + 1], reach)
            while start < stop:
                end = min(start + 6 * step, stop)
                for n in range(NODES):
                    z = start + (end - start) * NODE[n]
                    rise = (end - start) * WEIGHT[n] * slope_at(piece, z)
                    share(rise * root_density(z), middle + z / step, &grid[0])
                start = end
    return masses


def hermite_coefficients(const double[::1] masses, double step, int count):
    """E f(Z) He_k(Z) / sqrt(k!) for k = 1, ..., count, from the `rises` of f.

    By parts, each is the integral of sqrt(phi) psi_(k-1) df / sqrt(k), for Hermite functions psi.
    """
    coefficients = np.zeros(count)
    cdef double[::1] total = coefficients
    cdef const double[::1] root = np.sqrt(np.arange(count + 1.0))
    cdef const double[::1] inverse_root = 1 / np.sqrt(np.arange(1.0, count + 1))
    cdef Py_ssize_t middle = masses.shape[0] // 2, first
    # Several points go up the recurrence side by side, since each step waits for the one before.
    # Each serves z and -z: psi_k has the parity of k.
    cdef double[8] z, psi, previous
    cdef double[2][8] mass
    cdef double partial, following
    cdef int k, n
    with nogil:
        for first in range(0, middle - 6, 8):
            for n in range(8):
                z[n] = (first + n) * step
                previous[n], psi[n] = 0, root_density(z[n])
                mass[0][n] = masses[middle + first + n] + masses[middle - first - n]
                mass[1][n] = masses[middle + first + n] - masses[middle - first - n]
            if first == 0:
                mass[0][0] /= 2
            for k in range(count):
                partial = 0
                for n in range(8):
                    partial += mass[k & 1][n] * psi[n]
                    following = (z[n] * psi[n] - root[k] * previous[n]) * inverse_root[k]
                    previous[n], psi[n] = psi[n], following
                total[k] += partial * inverse_root[k]
    return coefficients
