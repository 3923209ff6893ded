#include "elementary_kernels.h"

#include "simd/elementary.h"

ANS_INLINE vd evaluate(elementary function, vd x)
{
    vd sine, cosine;
    switch (function) {
    case LOG:
        return v_log(x);
    case LOG1P:
        return v_log1p(x);
    case EXP:
        return v_exp(x);
    case EXPM1:
        return v_expm1(x);
    default:
        v_sincos(x, &sine, &cosine);
        return function == SIN ? sine : cosine;
    }
}

static void apply(elementary function, const double *x, double *out, size_t n)
{
    for (size_t i = 0; i < n; i += ANS_WIDTH)
        v_store_some(out + i, evaluate(function, v_load_some(x + i, n - i)), n - i);
}

const struct elementary_kernels ANS_THIS_LEVEL(elementary_kernels) = {apply};
