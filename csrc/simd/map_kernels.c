/* The marginal map, in two loops: find each value's piece, then evaluate the pieces. */
#include "../map.h"
#include "vector.h"

enum { BATCH = 512 };

/* Bisects one table, for what the guide cannot settle. Holds *z within the table's range. */
static uint64_t search(const ans_map *map, size_t table, double *z)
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
    return (uint64_t)low;
}

/* The table that is `stride` < map->tables further round the cycle. */
ANS_INLINE size_t advance(size_t table, size_t stride, size_t tables)
{
    return table + stride < tables ? table + stride : table + stride - tables;
}

static void locate(const ans_map *shared, size_t table, const double *z, size_t n, double *held,
                   uint64_t *pieces)
{
    const ans_map map = *shared; /* a copy, which the stores below are known to leave alone */
    const size_t stride = ANS_WIDTH % map.tables;

    for (size_t i = 0; i < n; i += ANS_WIDTH, table = advance(table, stride, map.tables)) {
        const vd score = v_load_some(z + i, n - i);
        const vd guided = v_clamp(score, v_set(-ANS_GUIDE_REACH), v_set(ANS_GUIDE_REACH));
        const vd cell = v_add(v_ceil(v_mul(guided, v_load(map.scale + table))),
                              v_add(v_load(map.origin + table), v_set(ANS_ROUNDER)));
        vu piece = u_gather32(map.guide, u_and(v_bits(cell), u_set(0xffffffffu)));
        const vm split = u_top_bit(piece);

        v_store(held + i, score);
        if (!m_any(split)) {
            u_store(pieces + i, piece);
            continue;
        }
        /* Nearly every split cell has two pieces. */
        piece = u_select(split, u_xor(piece, u_set(UINT64_MAX)), piece);
        piece = u_select(v_less(v_gather(map.upper, piece), guided), u_add(piece, u_set(1)), piece);
        u_store(pieces + i, piece);

        unsigned lost =
            m_lanes(m_or(v_less(v_gather(map.upper, piece), guided), v_unequal(score, guided)));
        for (size_t lane = 0; lost; lane++, lost >>= 1)
            if (lost & 1)
                pieces[i + lane] = search(shared, (table + lane) % map.tables, held + i + lane);
    }
}

static void evaluate(const ans_map *shared, size_t table, const double *z, const uint64_t *pieces,
                     size_t n, double *out)
{
    const ans_map map = *shared;
    const size_t stride = ANS_WIDTH % map.tables;

    for (size_t i = 0; i < n; i += ANS_WIDTH, table = advance(table, stride, map.tables)) {
        vd c[8];
        v_gather_rows(map.pieces, pieces + i, c);

        /* Estrin's scheme, with the constant term last so that it is rounded once. */
        const vd t = v_sub(v_load(z + i), c[0]), square = v_mul(t, t);
        const vd upper = v_mul_add(v_mul_add(c[7], t, c[6]), square, v_mul_add(c[5], t, c[4]));
        const vd x = v_mul_add(v_mul_add(upper, square, v_mul_add(c[3], t, c[2])), t, c[1]);

        const vd rounder = v_load(map.rounder + table);
        const vd rounded = v_sub(v_add(x, rounder), rounder);
        v_store_some(out + i, v_clamp(rounded, v_load(map.low + table), v_load(map.high + table)),
                     n - i);
    }
}

static void cycle(const ans_map *map, size_t table, const double *z, double *out, size_t n)
{
    ANS_ALIGNED double held[BATCH];
    ANS_ALIGNED uint64_t pieces[BATCH];

    for (size_t i = 0; i < n; i += BATCH) {
        const size_t count = n - i < BATCH ? n - i : BATCH, first = (table + i) % map->tables;
        locate(map, first, z + i, count, held, pieces);
        evaluate(map, first, held, pieces, count, out + i);
    }
}

const struct ans_map_kernels ANS_THIS_LEVEL(ans_map_kernels) = {cycle};
