/* The library's own log, exp and sincos against the C library's, to the errors that they promise. */
#include <float.h>
#include <math.h>
#include <stdio.h>

#include "check.h"
#include "elementary_kernels.h"

enum { POINTS = 20003 }; /* the last vector is short */

typedef long double reference(long double x);

static double x[POINTS], y[POINTS];

/* Inputs that are even from low to high. */
static void spread(double low, double high)
{
    for (size_t i = 0; i < POINTS; i++)
        x[i] = i == 0 ? low : i == 1 ? high : low + (high - low) * fraction();
}

/* Inputs of the given sign, and of every size from 2^low to 2^high. */
static void spread_exponents(double sign, int low, int high)
{
    for (size_t i = 0; i < POINTS; i++) {
        const int exponent = low + (int)((high - low) * fraction());
        x[i] = sign * ldexp(1 + fraction(), exponent);
    }
}

static void compare(elementary function, reference *exact, double units, uint64_t digest)
{
    double worst = 0;
    ANS_CHOOSE(elementary_kernels)->apply(function, x, y, POINTS);
    for (size_t i = 0; i < POINTS; i++) {
        const long double value = exact(x[i]);
        const double size = fabs((double)value), unit = nextafter(size, HUGE_VAL) - size;
        const double error = (double)(fabsl(y[i] - value) / unit);
        worst = error > worst || isnan(error) ? error : worst;
    }
    printf("function %d: %.2f units in the last place\n", (int)function, worst);
    /* Where a long double is only a double, the reference has an error of its own. */
    CHECK(worst <= units + (LDBL_MANT_DIG == DBL_MANT_DIG));
    CHECK_BITS(y, POINTS, digest);
}

static double at(elementary function, double value)
{
    ANS_CHOOSE(elementary_kernels)->apply(function, &value, &value, 1);
    return value;
}

static void ends(void)
{
    CHECK(at(LOG, 1) == 0 && at(LOG1P, 0) == 0 && at(EXP, 0) == 1 && at(EXPM1, 0) == 0);
    CHECK(at(SIN, 0) == 0 && at(COS, 0) == 1);
    CHECK(fabs(at(LOG, DBL_MIN) + 708.3964185322641) < 3e-13);
    CHECK(fabs(at(LOG, DBL_MAX) - 709.782712893384) < 3e-13);
    CHECK(at(EXP, -746) == 0 && at(EXP, -HUGE_VAL) == 0 && at(EXP, -745) == 0x1p-1074);
    CHECK(at(EXP, 710) == HUGE_VAL && at(EXP, HUGE_VAL) == HUGE_VAL);
    CHECK(at(EXPM1, -HUGE_VAL) == -1);
}

void run_tests(void)
{
    const double eighth_turn = 0.7853981633974483;

    spread(0.5, 2), compare(LOG, logl, 2, 0x1f463ce428046af6u);
    spread_exponents(1, -1022, 1023), compare(LOG, logl, 2, 0x7527ccc89d251e2bu);
    spread(-1 + DBL_EPSILON, 3), compare(LOG1P, log1pl, 3, 0x2f897f3dd6ae122cu);
    spread_exponents(1, -80, 80), compare(LOG1P, log1pl, 3, 0xef97492cf29a992cu);
    spread_exponents(-1, -80, -1), compare(LOG1P, log1pl, 3, 0x13a9f20098225c5fu);
    spread(-1, 1), compare(EXP, expl, 2, 0xf6190c4ffaf1244eu);
    spread(-745, 709.7), compare(EXP, expl, 2, 0x4eba23616aa91546u);
    spread(-2, 2), compare(EXPM1, expm1l, 3, 0x43c8066c6604a313u);
    spread(-50, 709), compare(EXPM1, expm1l, 3, 0xf4c0ee6785726d06u);
    spread_exponents(-1, -80, 0), compare(EXPM1, expm1l, 3, 0x6e22e84c4ec25419u);
    spread(-eighth_turn, eighth_turn), compare(SIN, sinl, 2, 0xf07cc4159dbf84ddu);
    spread(-eighth_turn, eighth_turn), compare(COS, cosl, 2, 0xf805b5f6b3b5aeedu);
    ends();
}
