/* What the C tests share. Each is a program that CTest runs once for every SIMD level. */
#ifndef CHECK_H
#define CHECK_H

#include <stddef.h>
#include <stdint.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* A failure is printed and counted, and the test goes on. */
#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
int check(int passed, const char *condition, const char *file, int line);

/* Holds values to a digest of their bits, the same at every level and on every platform. A change
 * that is meant to alter a seed's values must put the new digest, which is printed, in its place. */
#define CHECK_BITS(values, n, digest) check_bits(values, n, digest, __FILE__, __LINE__)
void check_bits(const double *values, size_t n, uint64_t digest, const char *file, int line);

int same_bits(const double *a, const double *b, size_t n);

/* Test inputs in [0, 1), from a generator that is not the library's. */
double fraction(void);

/* Each test program defines this. */
void run_tests(void);

#endif
