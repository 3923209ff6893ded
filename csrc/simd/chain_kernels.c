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

static int look_up(const ans_binades *shared, const double *x, double *out, size_t n)
{
    enum { SHIFT = 52 - ANS_BINADE_BITS };
    const ans_binades f = *shared;
    const vd low = v_set(f.low), high = v_set(f.high);
    vm unknown = v_less(high, low);

    for (size_t i = 0; i < n; i += ANS_WIDTH) {
        const vd state = v_load_some(x + i, n - i);
        const vu bits = v_bits(v_clamp(v_add(v_abs(state), v_set(f.offset)), low, high));
        const vu within = u_or(u_shr(u_shl(bits, 64 - SHIFT), 12), u_set(ANS_ONE_BITS));
        uint64_t piece[ANS_WIDTH];
        vd c[8];

        u_store(piece, u_shr(u_sub(bits, v_bits(low)), SHIFT));
        v_gather_rows(f.pieces, piece, c);
        const vd t = v_sub(v_from_bits(within), v_set(1.5)), square = v_mul(t, t);
        const vd lower = v_mul_add(v_mul_add(c[3], t, c[2]), square, v_mul_add(c[1], t, c[0]));
        const vd upper = v_mul_add(v_mul_add(c[7], t, c[6]), square, v_mul_add(c[5], t, c[4]));
        const vd y = v_mul_add(upper, v_mul(square, square), lower);
        const vd held = v_min(v_set(f.most), v_max(v_set(f.least), y)); /* NaN stays */
        const vu sign = u_and(v_bits(state), u_set(ANS_SIGN_BIT));
        v_store_some(out + i, v_from_bits(u_xor(v_bits(held), sign)), n - i);
        unknown = m_or(unknown, v_unequal(y, y));
    }
    return m_any(unknown);
}

const struct ans_chain_kernels ANS_THIS_LEVEL(ans_chain_kernels) = {
    scaled_expm1, scaled_log_expm1, scaled_exp, arcsine, scale_by_root, look_up};
