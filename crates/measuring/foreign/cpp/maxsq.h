/* What a solver exports for maxsq to measure it. Only maxsq_solve is required.
 *
 * `cells` holds rows * cols bytes, row after row, each 0 or 1. Both sides are at least 1. The
 * bytes stay valid until maxsq_release, and must not be changed. */
#ifndef MAXSQ_H
#define MAXSQ_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Converts a matrix to your own form, outside the measured region. Several prepared matrices are
 * alive at once. */
void *maxsq_prepare(const uint8_t *cells, size_t rows, size_t cols);

/* Renews whatever maxsq_solve uses up, outside the measured region. It runs just before each call
 * of maxsq_solve, the first too, with the same arguments. */
void maxsq_reset(const uint8_t *cells, size_t rows, size_t cols, void *prepared);

/* Returns the side of the largest all-ones square. This call is measured, many times for each
 * matrix. `prepared` is what maxsq_prepare returned, or NULL without one. */
size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared);

/* Frees what maxsq_prepare returned. */
void maxsq_release(void *prepared);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
