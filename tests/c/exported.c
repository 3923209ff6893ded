/* Real models, against the values that Python drew. export_models.py writes both. */
#include <stdio.h>

#include "anyseries_model.h"
#include "check.h"

typedef struct expectation {
    const char *name;
    const ans_model *model;
    uint64_t key;
    size_t paths, steps;
    const double *values;
} expectation;

#include "expected.h" /* defines `expectations` */

void run_tests(void)
{
    static double values[10000];
    for (size_t i = 0; i < COUNT(expectations); i++) {
        const expectation *python = expectations + i;
        const size_t n = python->paths * python->steps;
        printf("%s, %zu paths of %zu steps\n", python->name, python->paths, python->steps);
        if (CHECK(n <= COUNT(values)) &&
            CHECK(ans_model_sample(python->model, python->key, 0, python->paths, python->steps,
                                   values) == ANS_OK))
            CHECK(same_bits(values, python->values, n));
    }
}
