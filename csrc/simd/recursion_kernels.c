/* Linear recursions, a group of steps at a time. */
#include "group.h"

/* The steps x -> a x + e in the second half of each run take on the whole first half. */
ANS_INLINE void compose(group *a, group *e, int run)
{
    const int end = run / 2 - 1;
    FOR_VECTORS(k) {
        e->v[k] = by_half(k, run, e->v[k], v_mul_add(a->v[k], in_run(*e, k, run, end), e->v[k]));
        a->v[k] = by_half(k, run, a->v[k], v_mul(a->v[k], in_run(*a, k, run, end)));
    }
}

/* The n <= ANS_SCAN steps from t on. `b` may be NULL. Returns the last of a whole group. */
ANS_INLINE vd scan(const double *a, const double *b, const double *e, double *x, size_t t, size_t n,
                   vd previous)
{
    group factors = g_load(a + t, n), terms = g_load(e + t, n);
    if (b) {
        const group scales = g_load(b + t, n);
        FOR_VECTORS(k)
            terms.v[k] = v_mul(terms.v[k], scales.v[k]);
    }
    compose(&factors, &terms, 2), compose(&factors, &terms, 4), compose(&factors, &terms, 8);
    FOR_VECTORS(k)
        terms.v[k] = v_mul_add(factors.v[k], previous, terms.v[k]);
    g_store(x + t, terms, n);
    return in_run(terms, 0, ANS_SCAN, ANS_SCAN - 1);
}

ANS_INLINE void first_order(const double *a, const double *b, const double *e, double *x, size_t n,
                            vd previous)
{
    size_t t = 0;
    for (; t + ANS_SCAN <= n; t += ANS_SCAN)
        previous = scan(a, b, e, x, t, ANS_SCAN, previous);
    if (t < n)
        scan(a, b, e, x, t, n % ANS_SCAN, previous);
}

static double in_place(const double *a, double *x, size_t n, double previous)
{
    first_order(a, NULL, x, x, n, v_set(previous));
    return n ? x[n - 1] : previous;
}

static double by_rows(const double *a, const double *b, const double *e, double *x, size_t rows,
                      size_t columns, double previous)
{
    const size_t n = rows * columns;
    if (b) /* always, and so no group need ask */
        for (size_t first = 0; first < n; first += columns)
            first_order(a, b, e + first, x + first, columns, v_set(previous));
    return n ? x[n - 1] : previous;
}

/* Vector k of x, with its response to two earlier values added from this row of the leaps. */
ANS_INLINE vd respond(const ans_leaps *leaps, int row, size_t k, vd x, vd last, vd before)
{
    if (row > 0)
        x = v_mul_add(v_load(leaps->before[row] + k * ANS_WIDTH), before, x);
    return v_mul_add(v_load(leaps->last[row] + k * ANS_WIDTH), last, x);
}

ANS_INLINE void leap(const ans_leaps *leaps, const double *e, double *x, size_t n, vd *last,
                     vd *before)
{
    group y = g_load(e, n);

    ANS_UNROLL
    for (int row = 0; row < 3; row++) {
        const int run = 2 << row, end = run / 2 - 1;
        FOR_VECTORS(k) {
            const vd half_last = in_run(y, k, run, end), half_before = in_run(y, k, run, end - !!end);
            y.v[k] = by_half(k, run, y.v[k], respond(leaps, row, k, y.v[k], half_last, half_before));
        }
    }
    FOR_VECTORS(k)
        y.v[k] = respond(leaps, 3, k, y.v[k], *last, *before);
    g_store(x, y, n);
    *last = in_run(y, 0, ANS_SCAN, ANS_SCAN - 1), *before = in_run(y, 0, ANS_SCAN, ANS_SCAN - 2);
}

static void second_order(const ans_leaps *leaps, const double *e, double *x, size_t n, double last,
                         double before)
{
    vd lasts = v_set(last), befores = v_set(before);
    size_t t = 0;
    for (; t + ANS_SCAN <= n; t += ANS_SCAN)
        leap(leaps, e + t, x + t, ANS_SCAN, &lasts, &befores);
    if (t < n)
        leap(leaps, e + t, x + t, n % ANS_SCAN, &lasts, &befores);
}

static void add_multiple(double mean, double scale, const double *x, double weight, const double *y,
                         double *out, size_t n)
{
    for (size_t t = 0; t < n; t += ANS_WIDTH) {
        const vd sum = v_mul_add(v_set(weight), v_load_some(y + t, n - t), v_load_some(x + t, n - t));
        v_store_some(out + t, v_mul_add(v_set(scale), sum, v_set(mean)), n - t);
    }
}

const struct ans_recursion_kernels ANS_THIS_LEVEL(ans_recursion_kernels) = {
    in_place, by_rows, second_order, add_multiple};
