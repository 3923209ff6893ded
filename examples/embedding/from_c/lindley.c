/* The simulation. It knows nothing of Python, nor of the models behind its two streams. */
#include "lindley.h"

/* Lindley's recursion: the next wait is max(0, wait + service - gap to the next arrival). */
double mean_wait(ans_stream *gaps, ans_stream *services, size_t customers)
{
    double wait = 0, total = 0;
    for (size_t i = 0; i < customers; i++) {
        total += wait;
        wait += ans_stream_next(services) - ans_stream_next(gaps);
        wait = wait < 0 ? 0 : wait;
    }
    return total / (double)customers;
}
