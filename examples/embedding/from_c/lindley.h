#ifndef LINDLEY_H
#define LINDLEY_H

#include <anyseries.h>

/* The mean wait of the first `customers` at one server. */
double mean_wait(ans_stream *gaps, ans_stream *services, size_t customers);

#endif
