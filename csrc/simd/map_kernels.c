/* The marginal map, in three loops: find each value's cell, then its piece, then evaluate it. */
#include "../map.h"

#include <math.h>

#include "vector.h"

enum { BATCH = 512, PIECE = 8 * sizeof(double) };

/* The table that is `stride` < tables further round the cycle. */
ANS_INLINE size_t advance(size_t table, size_t stride, size_t tables)
{
    return table + stride < tables ? table + stride : table + stride - tables;
}

/* Leaves each cell's number in the low half of a word, and a copy of z that may be changed.
 * Returns whether one of these tables rounds its values. */
ANS_INLINE int find_cells(const ans_map *map, size_t tables, size_t table, const double *z,
                          size_t n, double *restrict held, uint64_t *restrict cells)
{
    vu rounders = u_set(0);
    for (size_t i = 0; i < n; i += ANS_WIDTH, table = advance(table, ANS_WIDTH % tables, tables)) {
        const vd score = v_load_some(z + i, n - i);
        const vd guided = v_clamp(score, v_set(-ANS_GUIDE_REACH), v_set(ANS_GUIDE_REACH));
        const vd cell = v_ceil(v_mul(guided, v_load(map->scale + table)));
        const vd origin = v_add(v_load(map->origin + table), v_set(ANS_ROUNDER));
        v_store(held + i, score);
        u_store(cells + i, v_bits(v_add(cell, origin)));
        rounders = u_or(rounders, v_bits(v_load(map->rounder + table)));
    }
    return m_any(v_unequal(v_from_bits(rounders), v_set(0.0)));
}

/* Bisects one table. Holds *z within the table's range. */
static int32_t search(const ans_map *map, size_t table, double *z)
{
    int32_t low = map->first[table], high = map->last[table];
    *z = *z > map->lowest[table] ? *z : map->lowest[table];
    *z = *z < map->upper[high] ? *z : map->upper[high];
    while (low < high) {
        const int32_t middle = low + (high - low) / 2;
        if (*z > map->upper[middle])
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The piece of the value `at` places round the cycle, whose cell is split and starts in `piece`. */
ANS_INLINE int64_t settle(const ans_map *map, size_t at, int64_t piece, double *z)
{
    if (fabs(*z) <= ANS_GUIDE_REACH) {
        piece += *z > map->upper[piece]; /* nearly every split cell has two pieces */
        if (*z <= map->upper[piece])
            return piece;
    }
    return search(map, at % map->tables, z);
}

/* Replaces each cell by the offset of its piece, in bytes. Plain loads do as well here as gather
 * instructions, and on many processors far better. */
static void find_pieces(const ans_map *map, size_t table, double *z, size_t n, int64_t *pieces)
{
    const int32_t *guide = map->guide;

    for (size_t i = 0; i < n; i += ANS_WIDTH) {
        int64_t any = 0;
        ANS_UNROLL
        for (size_t k = i; k < i + ANS_WIDTH; k++)
            any |= pieces[k] = guide[(uint32_t)pieces[k]] * (int64_t)PIECE;
        if (ANS_RARELY(any < 0))
            for (size_t k = i; k < i + ANS_WIDTH; k++)
                if (pieces[k] < 0)
                    pieces[k] = settle(map, table + k, ~(pieces[k] / PIECE), z + k) * PIECE;
    }
}

/* The same for a table with many breaks: it lists the split cells, as a branch would be missed. */
static void find_crowded_pieces(const ans_map *map, size_t table, double *z, size_t n,
                                int64_t *pieces)
{
    const int32_t *guide = map->guide;
    size_t split[BATCH], splits = 0;

    for (size_t i = 0; i < n; i += ANS_WIDTH) {
        ANS_UNROLL
        for (size_t k = i; k < i + ANS_WIDTH; k++) {
            const int64_t piece = guide[(uint32_t)pieces[k]];
            pieces[k] = piece * PIECE;
            ANS_PREFETCH(ans_row_at(map->pieces, (piece < 0 ? ~piece : piece) * PIECE));
            split[splits] = k;
            splits += piece < 0;
        }
    }
    for (size_t i = 0; i < splits; i++) {
        const size_t k = split[i];
        pieces[k] = settle(map, table + k, ~(pieces[k] / PIECE), z + k) * PIECE;
    }
}

/* Whether many values fall in split cells, going by the cells around z = 0. */
static int is_crowded(const ans_map *map, size_t table)
{
    const int32_t *middle = map->guide + (size_t)map->origin[table];
    int split = 0;
    for (int cell = -32; cell < 32; cell++)
        split += middle[cell] < 0;
    return split >= 2;
}

ANS_INLINE vd hold(const ans_map *map, size_t table, vd x)
{
    return v_clamp(x, v_load(map->low + table), v_load(map->high + table));
}

/* Estrin's scheme in two halves: constant + t (low + t^2 (middle + t^2 high)). */
typedef struct halfway {
    vd t, square, constant, low, middle, high;
} halfway;

ANS_INLINE halfway begin(const ans_map *map, const double *z, const int64_t *pieces)
{
    vd c[8];
    v_gather_rows(map->pieces, pieces, c);
    const vd t = v_sub(v_load(z), c[0]);
    return (halfway){t, v_mul(t, t), c[1], v_mul_add(c[3], t, c[2]), v_mul_add(c[5], t, c[4]),
                     v_mul_add(c[7], t, c[6])};
}

ANS_INLINE vd finish(const ans_map *map, size_t table, halfway h)
{
    const vd slope = v_mul_add(v_mul_add(h.high, h.square, h.middle), h.square, h.low);
    return hold(map, table, v_mul_add(slope, h.t, h.constant));
}

/* One vector is finished while the next is loaded, so that neither waits on its own chain. */
ANS_INLINE void evaluate(const ans_map *map, size_t tables, size_t table, const double *z,
                         const int64_t *pieces, size_t n, double *restrict out)
{
    halfway half = begin(map, z, pieces);
    size_t i = 0;
    for (; i + ANS_WIDTH < n; i += ANS_WIDTH, table = advance(table, ANS_WIDTH % tables, tables)) {
        const vd x = finish(map, table, half);
        half = begin(map, z + i + ANS_WIDTH, pieces + i + ANS_WIDTH);
        v_store(out + i, x);
    }
    v_store_some(out + i, finish(map, table, half), n - i);
}

static void round_counts(const ans_map *map, size_t table, double *x, size_t n)
{
    const size_t tables = map->tables, stride = ANS_WIDTH % tables;

    for (size_t i = 0; i < n; i += ANS_WIDTH, table = advance(table, stride, tables)) {
        const vd rounder = v_load(map->rounder + table);
        const vd rounded = v_sub(v_add(v_load_some(x + i, n - i), rounder), rounder);
        v_store_some(x + i, hold(map, table, rounded), n - i);
    }
}

ANS_INLINE void batch(const ans_map *shared, size_t tables, size_t table, const double *z,
                      double *out, size_t n)
{
    const ans_map map = *shared; /* a copy, which the stores below are known to leave alone */
    const int crowded = is_crowded(&map, table);
    ANS_ALIGNED double held[BATCH];
    ANS_ALIGNED int64_t pieces[BATCH];

    const int rounds = find_cells(&map, tables, table, z, n, held, (uint64_t *)pieces);
    (crowded ? find_crowded_pieces : find_pieces)(shared, table, held, n, pieces);
    evaluate(&map, tables, table, held, pieces, n, out);
    if (rounds)
        round_counts(shared, table, out, n);
}

static void cycle(const ans_map *map, size_t table, const double *z, double *out, size_t n)
{
    for (size_t i = 0; i < n; i += BATCH) {
        const size_t count = n - i < BATCH ? n - i : BATCH;
        if (map->tables == 1)
            batch(map, 1, 0, z + i, out + i, count);
        else
            batch(map, map->tables, (table + i) % map->tables, z + i, out + i, count);
    }
}

const struct ans_map_kernels ANS_THIS_LEVEL(ans_map_kernels) = {cycle};
