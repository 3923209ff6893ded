/* Tiles of variates. Each stage is a loop of its own over arrays that stay in the first-level
 * cache: the processor overlaps the rounds of a short loop, but not those of a long one. */
#include "../random.h"
#include "../ziggurat.h"

enum {
    PAIRS = 256,                         /* counters in one batch */
    TOGETHER = ANS_WIDTH == 8 ? 4 : 2,   /* vectors of counters that fit in the registers */
    GROUP = TOGETHER * ANS_WIDTH
};

/* Turns n words of bits into n variates, working on up to a whole vector more. */
typedef void conversion(uint64_t key, const uint64_t *bits, size_t n, double *out);

/* The bits of whole groups of counters: the low word of each, and then its high word. */
static void philox_groups(uint64_t key, const uint64_t *low, const uint64_t *high, size_t n,
                          uint64_t *bits)
{
    for (size_t first = 0; first < n; first += GROUP) {
        vu lows[TOGETHER], highs[TOGETHER];
        ANS_UNROLL
        for (size_t k = 0, i = first; k < TOGETHER; k++, i += ANS_WIDTH)
            lows[k] = u_load(low + i), highs[k] = u_load(high + i);
        v_philox(key, lows, highs, TOGETHER);
        ANS_UNROLL
        for (size_t k = 0, i = first; k < TOGETHER; k++, i += ANS_WIDTH)
            u_store_pairs(bits + 2 * i, lows[k], highs[k]);
    }
}

static void philox(uint64_t key, uint64_t *low, uint64_t *high, size_t n)
{
    ANS_ALIGNED uint64_t bits[2 * PAIRS], last[2][GROUP] = {{0}};

    for (size_t count; n; n -= count, low += count, high += count) {
        count = n < GROUP ? n : n < PAIRS ? n - n % GROUP : PAIRS;
        if (count < GROUP) {
            memcpy(last[0], low, count * sizeof *low), memcpy(last[1], high, count * sizeof *high);
            philox_groups(key, last[0], last[1], count, bits);
        } else {
            philox_groups(key, low, high, count, bits);
        }
        for (size_t i = 0; i < count; i++)
            low[i] = bits[2 * i], high[i] = bits[2 * i + 1];
    }
}

static void to_uniform(uint64_t key, const uint64_t *bits, size_t n, double *out)
{
    (void)key;
    for (size_t i = 0; i < n; i += ANS_WIDTH)
        v_store(out + i, v_uniform(u_load(bits + i)));
}

static void to_exponential(uint64_t key, const uint64_t *bits, size_t n, double *out)
{
    (void)key;
    for (size_t i = 0; i < n; i += ANS_WIDTH)
        v_store(out + i, v_exponential(u_load(bits + i)));
}

static void to_normal(uint64_t key, const uint64_t *bits, size_t n, double *out)
{
    v_ziggurat(key, bits, n, out);
}

/* Writes n counters of one path, and up to a whole vector more. */
ANS_INLINE void count(uint64_t position, uint64_t path, size_t n, uint64_t *low, uint64_t *high)
{
    static const uint64_t lanes[] = {0, 1, 2, 3, 4, 5, 6, 7};
    vu positions = u_add(u_set(position), u_load(lanes));
    for (size_t i = 0; i < n; i += ANS_WIDTH) {
        u_store(low + i, positions);
        u_store(high + i, u_set(path));
        positions = u_add(positions, u_set(ANS_WIDTH));
    }
}

/* A tile of at most PAIRS counters. */
static void fill_batch(const ans_tile *tile, unsigned draw, conversion *convert, double *out)
{
    ANS_ALIGNED uint64_t low[PAIRS + GROUP], high[PAIRS + GROUP], bits[2 * PAIRS];
    const size_t row = (tile->steps + 1) / 2, n = tile->paths * row;

    for (size_t p = 0; p < tile->paths; p++)
        count(ans_position(tile->step / 2, draw), tile->path + p, row, low + p * row, high + p * row);
    count(0, 0, GROUP, low + n, high + n);
    philox_groups(tile->key, low, high, n, bits);

    if (tile->steps % 2 == 0 && 2 * n % ANS_WIDTH == 0) {
        convert(tile->key, bits, 2 * n, out);
        return;
    }
    ANS_ALIGNED double values[2 * PAIRS];
    convert(tile->key, bits, 2 * n, values);
    if (tile->steps % 2 == 0)
        memcpy(out, values, 2 * n * sizeof *out);
    else /* each path has one value to spare */
        for (size_t p = 0; p < tile->paths; p++)
            for (size_t t = 0; t < tile->steps; t += ANS_WIDTH)
                v_store_some(out + p * tile->steps + t,
                             v_load_some(values + 2 * p * row + t, tile->steps - t), tile->steps - t);
}

static void fill(const ans_tile *tile, unsigned draw, conversion *convert, double *out)
{
    if (tile->steps == 0)
        return;
    const size_t steps = tile->steps < 2 * PAIRS ? tile->steps : 2 * PAIRS;
    const size_t paths = PAIRS / ((steps + 1) / 2);

    for (size_t p = 0; p < tile->paths; p += paths)
        for (size_t t = 0; t < tile->steps; t += steps) {
            const ans_tile batch = {tile->key, tile->path + p, tile->step + t,
                                    tile->paths - p < paths ? tile->paths - p : paths,
                                    tile->steps - t < steps ? tile->steps - t : steps, 0};
            fill_batch(&batch, draw, convert, out + p * tile->steps + t);
        }
}

static void uniform(const ans_tile *tile, unsigned draw, double *out)
{
    fill(tile, draw, to_uniform, out);
}

static void exponential(const ans_tile *tile, unsigned draw, double *out)
{
    fill(tile, draw, to_exponential, out);
}

static void normal(const ans_tile *tile, unsigned draw, double *out)
{
    fill(tile, draw, to_normal, out);
}

const struct ans_random_kernels ANS_THIS_LEVEL(ans_random_kernels) = {philox, uniform, exponential,
                                                                      normal};
