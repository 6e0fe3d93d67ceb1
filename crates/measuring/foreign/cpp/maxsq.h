/* What a file exports for maxsq to measure it: the functions of a solver, or those of a workload. */
#ifndef MAXSQ_H
#define MAXSQ_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* A solver finds the largest square of ones. Only maxsq_solve is required.
 *
 * `cells` holds rows * cols bytes, row after row, each 0 or 1. Both sides are at least 1. The
 * bytes stay valid until maxsq_release, and must not be changed. */

/* Converts a matrix to your own form, outside the measured region. Several prepared matrices are
 * alive at once. */
void *maxsq_prepare(const uint8_t *cells, size_t rows, size_t cols);

/* Renews whatever maxsq_solve uses up, outside the measured region. It runs just before each call
 * of maxsq_solve, the first too, with the same arguments. */
void maxsq_reset(const uint8_t *cells, size_t rows, size_t cols, void *prepared);

/* Returns the side of the largest all-ones square. This call is measured, many times for each
 * matrix. `prepared` is what maxsq_prepare returned, or NULL without one. */
size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared);

/* A workload computes anything, on input of its own. maxsq_input and maxsq_run are required. Only
 * maxsq_run is measured. */

/* Makes an input. Workloads that are compared must make the same from the same size and seed. One
 * input is alive at a time. */
void *maxsq_input(size_t size, uint64_t seed);

/* Is called many times on one input. What it returns must agree between workloads. */
uint64_t maxsq_run(void *input);

/* Sums up a result that maxsq_run left in memory. It must agree too. */
uint64_t maxsq_digest(void *input);

/* Restores what maxsq_run uses up. It runs before each call, the first too. */
void maxsq_renew(void *input);

/* The units of work in one call, which figures are stated for. Without it, they are `size`. */
uint64_t maxsq_items(size_t size);

/* Frees what maxsq_prepare or maxsq_input returned. */
void maxsq_release(void *prepared);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
