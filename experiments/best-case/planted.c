/* Rolling DP with a known share of cache misses planted in it.
 *
 * FORM picks one of three solvers, which have the same machine code:
 *
 *   once     solves the matrix
 *   missing  solves it twice, and then makes a chain of loads from a large block of memory
 *   hitting  does the same, but the loads stay within a block that fits the first-level cache
 *
 * The gap between `missing` and `once` is a second solution and the loads. Before any call is
 * measured, a plain timing loop finds how many loads it takes on this machine for their misses to
 * be SHARE of that gap. Each load waits for the one before, so their times add up. */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "maxsq.h"

#define SHARE 0.2

enum { LINE_BYTES = 64, LARGE_LINES = 1 << 22, SMALL_LINES = 1 << 6 };

enum Form { once, missing, hitting };
static volatile enum Form form = FORM;

struct Prepared {
    uint32_t *two_rows;
    size_t loads;
};

/* All ones, so that every page is really there. */
static volatile uint8_t *block;

static uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }

__attribute__((noinline)) static size_t solve(const uint8_t *cells, size_t rows, size_t cols,
                                              uint32_t *two_rows) {
    memset(two_rows, 0, 2 * (cols + 1) * sizeof *two_rows);
    uint32_t best = 0;
    for (size_t i = 0; i < rows; i++) {
        const uint32_t *above = two_rows + i % 2 * (cols + 1);
        uint32_t *here = two_rows + (i + 1) % 2 * (cols + 1);
        for (size_t j = 0; j < cols; j++) {
            if (cells[i * cols + j]) {
                here[j + 1] = smaller(smaller(above[j], above[j + 1]), here[j]) + 1;
                if (here[j + 1] > best) best = here[j + 1];
            } else {
                here[j + 1] = 0;
            }
        }
    }
    return best;
}

/* A linear congruential walk, which no prefetcher foresees. It goes on from where it stopped, so a
 * line comes round again only after all the others. The loaded 1 is its increment. */
__attribute__((noinline)) static void load(size_t loads, size_t lines) {
    static size_t place;
    size_t line = place;
    for (size_t i = 0; i < loads; i++) {
        line = line * 1664525 + block[(line & (lines - 1)) * LINE_BYTES];
    }
    place = line;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

/* Solves  loads * (miss - hit) = SHARE * (solution + loads * miss)  from one timing of each. */
static double loads_for_share(const uint8_t *cells, size_t rows, size_t cols, uint32_t *two_rows) {
    const size_t trial_loads = rows * cols / 128 + 1;
    const double start = seconds();
    solve(cells, rows, cols, two_rows);
    const double solved = seconds();
    load(trial_loads, LARGE_LINES);
    const double missed = seconds();
    load(trial_loads, SMALL_LINES);
    const double hit = (seconds() - missed) / trial_loads;
    const double miss = (missed - solved) / trial_loads;
    /* On a tiny matrix the clock shows only its own time. */
    if (miss < 2 * hit) return 0;
    return SHARE * (solved - start) / ((1 - SHARE) * miss - hit);
}

static int ascending(const void *one, const void *other) {
    const double difference = *(const double *)one - *(const double *)other;
    return (difference > 0) - (difference < 0);
}

void *maxsq_prepare(const uint8_t *cells, size_t rows, size_t cols) {
    struct Prepared *prepared = calloc(1, sizeof *prepared);
    prepared->two_rows = malloc(2 * (cols + 1) * sizeof(uint32_t));
    if (form == once) return prepared;

    const size_t bytes = (size_t)LARGE_LINES * LINE_BYTES;
    if (!block) block = memset(malloc(bytes), 1, bytes);
    /* The median of three leaves out a disturbed timing. */
    double loads[3];
    for (int i = 0; i < 3; i++) loads[i] = loads_for_share(cells, rows, cols, prepared->two_rows);
    qsort(loads, 3, sizeof *loads, ascending);
    prepared->loads = loads[1];
    return prepared;
}

size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *opaque) {
    const struct Prepared *prepared = opaque;
    const size_t side = solve(cells, rows, cols, prepared->two_rows);
    if (form != once) {
        solve(cells, rows, cols, prepared->two_rows);
        load(prepared->loads, form == missing ? LARGE_LINES : SMALL_LINES);
    }
    return side;
}

void maxsq_release(void *opaque) {
    struct Prepared *prepared = opaque;
    free(prepared->two_rows);
    free(prepared);
}
