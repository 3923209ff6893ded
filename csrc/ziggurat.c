#include "ziggurat.h"

static double density(double x) { return v_exp(-0.5 * x * x); }

double ans_ziggurat(uint64_t key, uint64_t bits)
{
    const uint64_t first = bits;
    const double r = ans_ziggurat_edges[1];
    double tail = 0; /* its sign, once the point has fallen in it */

    for (uint64_t attempt = 0;; attempt++) {
        const double *edge = ans_ziggurat_edges + bits % ANS_LAYERS;
        const double x = v_signed_uniform(bits) * edge[0];
        if (tail == 0 && fabs(x) < edge[1])
            return x;
        if (tail == 0 && edge == ans_ziggurat_edges)
            tail = x < 0 ? -1 : 1;

        uint64_t low = first, high = ~attempt;
        v_philox(key, &low, &high, 1);
        if (tail != 0) { /* Marsaglia (1964) */
            const double beyond = v_exponential(low) / r;
            if (2 * v_exponential(high) > beyond * beyond)
                return tail * (r + beyond);
        } else {
            const double height = ANS_LAYER_AREA / edge[0];
            if (density(edge[0]) + v_uniform(low) * height < density(x))
                return x;
            bits = high;
        }
    }
}
