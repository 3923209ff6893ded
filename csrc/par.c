#include "par.h"

#include "calendar.h"
#include "recursion.h"

/* Z[s] = r[s] Z[s - 1] + sqrt(1 - r[s]^2) W[s]  (Tsoukalas et al. 2017, eq. 2). */
static void first_order(const ans_par *model, const ans_tile *tile, size_t season, double *state,
                        double *z)
{
    const double *r = model->partial + season, *rest = model->rest + season;
    const size_t steps = tile->steps;
    const int fresh = tile->fresh;

    for (size_t p = 0; p < tile->paths; p++, z += steps) {
        const double first = z[0]; /* a fresh path's first normal is its first value */
        for (size_t t = 0; t < steps; t++)
            z[t] *= rest[t];
        z[0] = fresh ? first : z[0];
        *state = ans_first_order(r, z, steps, fresh ? 0.0 : *state);
    }
}

/* Filters n normals in place, while the season goes on by `pace` at each step. A value with fewer
 * than `order` before it takes only that many stages, which is Durbin's stationary start. */
static void lattice(const ans_par *model, size_t season, size_t pace, double *state, double *z,
                    size_t n)
{
    const size_t order = model->order;
    size_t stages = (size_t)state[order + 1];

    for (size_t t = 0, row = season * order; t < n; t++, row += pace * order) {
        z[t] = ans_lattice_step(model->partial + row, model->rest + row, stages, state, z[t]);
        stages += stages < order;
    }
    state[order + 1] = (double)stages;
}

static void draw_periodic(const void *parameters, const ans_tile *tile, double *state, double *z,
                          double *out)
{
    const ans_par *model = parameters;
    const size_t season = (size_t)((model->position + tile->step) % model->map.tables);

    ans_normal(tile, 0, z);
    if (model->order == 1)
        first_order(model, tile, season, state, z);
    else
        for (size_t p = 0; p < tile->paths; p++) {
            if (tile->fresh)
                state[model->order + 1] = 0;
            lattice(model, season, 1, state, z + p * tile->steps, tile->steps);
        }
    ans_map_rows(&model->map, season, z, out, tile->paths, tile->steps);
}

static void draw_calendar(const void *parameters, const ans_tile *tile, double *state, double *z,
                          double *out)
{
    const ans_par *model = parameters;
    const uint64_t position = (model->position + tile->step) % model->bounds[model->runs];
    const size_t first_run = ans_run_at(model->bounds, model->runs, position);

    ans_normal(tile, 0, z);
    for (size_t p = 0; p < tile->paths; p++) {
        size_t run = first_run;
        uint64_t left = model->bounds[run + 1] - position;
        if (tile->fresh)
            state[model->order + 1] = 0;
        for (size_t t = 0; t < tile->steps;) {
            const size_t n = (size_t)(left < tile->steps - t ? left : tile->steps - t);
            const size_t season = run % model->map.tables, at = p * tile->steps + t;
            lattice(model, season, 0, state, z + at, n);
            ans_map_one(&model->map, season, z + at, out + at, n);
            t += n;
            run = (run + 1) % model->runs;
            left = model->bounds[run + 1] - model->bounds[run];
        }
    }
}

ans_sampler ans_par_sampler(const ans_par *model)
{
    return ans_sampler_of(model->runs ? draw_calendar : draw_periodic, model, model->order + 2,
                          ANS_BLOCK);
}
