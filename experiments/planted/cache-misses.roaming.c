/* plain.c, and loads from far away in a large table. Each call goes on where the last one stopped,
 * so a smaller matrix does not help. */
#include <stdlib.h>
#include <string.h>

#include "maxsq.h"

static uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }

enum { ENTRIES = 1 << 22 };
static uint32_t far[ENTRIES];
static volatile uint32_t sink;

__attribute__((constructor)) static void fault_in(void) { memset(far, 1, sizeof far); }

size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {
    (void)prepared;
    uint32_t *sides = calloc(cols, sizeof *sides);
    uint32_t best = 0;
    uint32_t at = sink;
    for (size_t step = 0; step < rows * cols / 32; step++) {
        at = (at * 1664525 + 1013904223 + (far[at] & 2)) % ENTRIES; /* planted */
    }
    sink = at;
    for (size_t i = 0; i < rows; i++) {
        uint32_t left = 0, diagonal = 0;
        for (size_t j = 0; j < cols; j++) {
            const uint32_t top = sides[j];
            left = (smaller(smaller(top, diagonal), left) + 1) & -(uint32_t)cells[i * cols + j];
            sides[j] = left;
            diagonal = top;
            best = left > best ? left : best;
        }
    }
    free(sides);
    return best;
}
