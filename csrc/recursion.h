/* The recursions that carry dependence from one step to the next. */
#ifndef ANS_RECURSION_H
#define ANS_RECURSION_H

#include <stddef.h>

#include "level.h"

/* x[t] = a[t] x[t - 1] + x[t], in place, from x[-1] = previous. Returns the last value.
 *
 * Every fourth value comes straight from the fourth before it, so the chain that the processor
 * must wait on is a quarter as long. Calls give the same bits if they start a multiple of four
 * steps apart, as tiles do.
 */
ANS_INLINE double ans_first_order(const double *a, double *x, size_t n, double previous)
{
    size_t t = 0;
    for (; t + 4 <= n; t += 4) {
        const double a0 = a[t], a1 = a[t + 1], a2 = a[t + 2], a3 = a[t + 3];
        const double e0 = x[t], e1 = x[t + 1], e2 = x[t + 2], e3 = x[t + 3];
        const double a01 = a1 * a0, e01 = a1 * e0 + e1, a23 = a3 * a2, e23 = a3 * e2 + e3;
        x[t] = a0 * previous + e0;
        x[t + 1] = a01 * previous + e01;
        x[t + 2] = a2 * x[t + 1] + e2;
        x[t + 3] = previous = (a23 * a01) * previous + (a23 * e01 + e23);
    }
    if (n - t >= 2) {
        const double e01 = a[t + 1] * x[t] + x[t + 1];
        x[t] = a[t] * previous + x[t];
        x[t + 1] = previous = (a[t + 1] * a[t]) * previous + e01;
        t += 2;
    }
    if (t < n)
        x[t] = previous = a[t] * previous + x[t];
    return previous;
}

/* One step of a unit-variance autoregression in normalised lattice form (Gray and Markel 1975).
 *
 * partial[j] is the partial autocorrelation at lag j + 1, and rest[j] = sqrt(1 - partial[j]^2).
 * residual[0..order] holds the backward residuals, and residual[0] is the last value. Each stage
 * rotates two independent standard normals, so the value is standard normal to rounding however
 * the coefficients change from step to step, and however near singular they are.
 */
ANS_INLINE double ans_lattice_step(const double *partial, const double *rest, size_t order,
                                   double *residual, double normal)
{
    double forward = normal;
    for (size_t j = order; j-- > 0;) {
        const double backward = residual[j];
        residual[j + 1] = rest[j] * backward - partial[j] * forward;
        forward = rest[j] * forward + partial[j] * backward;
    }
    return residual[0] = forward;
}

#endif
