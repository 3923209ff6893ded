/* The parts of a copula chain that do not wait on the value before. */
#include "../chain.h"
#include "elementary.h"

static void scaled_expm1(double rate, double *x, size_t n)
{
    for (size_t i = 0; i < n; i += ANS_WIDTH) {
        const vd exponent = v_mul(v_load_some(x + i, n - i), v_set(rate));
        v_store_some(x + i, v_expm1(v_min(exponent, v_set(600.0))), n - i);
    }
}

static void scaled_log_expm1(double rate, double *x, size_t n)
{
    for (size_t i = 0; i < n; i += ANS_WIDTH) {
        const vd exponent = v_mul(v_load_some(x + i, n - i), v_set(rate));
        v_store_some(x + i, v_add(exponent, v_log(v_neg(v_expm1(v_neg(exponent))))), n - i);
    }
}

static void scaled_exp(double rate, double *x, size_t n)
{
    for (size_t i = 0; i < n; i += ANS_WIDTH)
        v_store_some(x + i, v_exp(v_mul(v_load_some(x + i, n - i), v_set(rate))), n - i);
}

static void arcsine(double *x, size_t n)
{
    for (size_t i = 0; i < n; i += ANS_WIDTH) {
        const vd centred = v_sub(v_load_some(x + i, n - i), v_set(0.5));
        vd sine, cosine; /* of half the angle */
        v_sincos(v_mul(centred, v_set(1.5707963267948966)), &sine, &cosine);
        v_store_some(x + i, v_mul(v_add(sine, sine), cosine), n - i);
    }
}

static void scale_by_root(double scale, const double *square, double *x, size_t n)
{
    for (size_t i = 0; i < n; i += ANS_WIDTH) {
        const vd root = v_mul(v_sqrt(v_load_some(square + i, n - i)), v_set(scale));
        v_store_some(x + i, v_mul(v_load_some(x + i, n - i), root), n - i);
    }
}

static void to_scores(const ans_scores *shared, double *x, size_t n)
{
    enum { SHIFT = 52 - ANS_BINADE_BITS };
    const ans_scores scores = *shared;
    const vd low = v_set(scores.low), high = v_set(scores.high);

    for (size_t i = 0; i < n; i += ANS_WIDTH) {
        const vd state = v_load_some(x + i, n - i);
        const vu bits = v_bits(v_clamp(v_add(v_abs(state), v_set(scores.offset)), low, high));
        const vu within = u_or(u_shr(u_shl(bits, 64 - SHIFT), 12), u_set(ANS_ONE_BITS));
        int64_t piece[ANS_WIDTH]; /* in bytes */
        vd c[8];

        u_store((uint64_t *)piece, u_shl(u_shr(u_sub(bits, v_bits(low)), SHIFT), 6));
        v_gather_rows(scores.pieces, piece, c);
        const vd t = v_sub(v_from_bits(within), v_set(1.5)), square = v_mul(t, t);
        const vd lower = v_mul_add(v_mul_add(c[3], t, c[2]), square, v_mul_add(c[1], t, c[0]));
        const vd upper = v_mul_add(v_mul_add(c[7], t, c[6]), square, v_mul_add(c[5], t, c[4]));
        const vd score = v_mul_add(upper, v_mul(square, square), lower);
        const vu sign = u_and(v_bits(state), u_set(ANS_SIGN_BIT));
        v_store_some(x + i, v_from_bits(u_xor(v_bits(score), sign)), n - i);
    }
}

const struct ans_chain_kernels ANS_THIS_LEVEL(ans_chain_kernels) = {
    scaled_expm1, scaled_log_expm1, scaled_exp, arcsine, scale_by_root, to_scores};
