/* Prints the values that Python's model.sample(STEPS, rng=...) gives for the same key. */
#include <stdio.h>
#include <stdlib.h>

#include <anyseries_model.h>

extern const ans_model river; /* in river.c, which export.py writes */

int main(int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "usage: flows KEY STEPS\n");
        return EXIT_FAILURE;
    }

    ans_stream *stream;
    const ans_status status = ans_model_stream(&river, strtoull(argv[1], NULL, 10), 0, &stream);
    if (status != ANS_OK) {
        fprintf(stderr, "flows: %s\n", ans_status_text(status));
        return EXIT_FAILURE;
    }
    for (long steps = atol(argv[2]); steps > 0; steps--)
        printf("%.17g\n", ans_stream_next(stream));
    ans_stream_close(stream);
    return EXIT_SUCCESS;
}
