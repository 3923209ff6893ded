/* The kernels behind variates.h. */
#include "gamma.h"
#include "poisson.h"

enum { TOGETHER = ANS_WIDTH == 8 ? 4 : 2, STRIDE = 2 * TOGETHER * ANS_WIDTH };

/* One path's words, for a multiple of STRIDE steps. The counters never leave the registers. */
static void bits_along(const ans_tile *tile, unsigned draw, uint64_t *out)
{
    static const uint64_t lanes[] = {0, 1, 2, 3, 4, 5, 6, 7};
    const ans_tile at = *tile;
    vu position = u_add(u_set(ans_position(at.step / 2, draw)), u_load(lanes));

    for (size_t t = 0; t < at.steps; t += STRIDE) {
        vu low[TOGETHER], high[TOGETHER];
        ANS_UNROLL
        for (int i = 0; i < TOGETHER; i++) {
            low[i] = position, high[i] = u_set(at.path);
            position = u_add(position, u_set(ANS_WIDTH));
        }
        v_philox(at.key, low, high, TOGETHER);
        ANS_UNROLL
        for (int i = 0; i < TOGETHER; i++) {
            u_store_pairs(out + t + 2 * ANS_WIDTH * i, low[i], high[i]);
        }
    }
}

static void bits(const ans_tile *tile, unsigned draw, uint64_t *out)
{
    ANS_ALIGNED uint64_t words[2][ANS_BLOCK];
    const ans_tile at = *tile;
    const size_t row = (at.steps + 1) / 2;

    if (at.paths == 1 && at.steps % STRIDE == 0) {
        bits_along(tile, draw, out);
        return;
    }
    for (size_t p = 0; p < at.paths; p++)
        for (size_t j = 0; j < row; j++) {
            words[0][p * row + j] = ans_position(at.step / 2 + j, draw);
            words[1][p * row + j] = at.path + p;
        }
    ans_philox(at.key, words[0], words[1], at.paths * row);
    for (size_t p = 0; p < at.paths; p++)
        for (size_t t = 0; t < at.steps; t++)
            out[p * at.steps + t] = words[t % 2][p * row + t / 2];
}

static void exponentiate(double factor, double *x, size_t n)
{
    for (size_t i = 0; i < n; i += ANS_WIDTH)
        v_store_some(x + i, v_exp(v_mul(v_set(factor), v_load_some(x + i, n - i))), n - i);
}

const struct ans_variate_kernels ANS_THIS_LEVEL(ans_variate_kernels) = {
    bits, gamma_each, erlang, poisson, exponentiate, minus_log};
