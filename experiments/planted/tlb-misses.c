/* plain.c, and a load for each cell from lines that fit the cache, but lie on a page each. */
#include <stdlib.h>
#include <string.h>

#include "maxsq.h"

static uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }

enum { LINES = 1 << 13, SPACING = 4096 + 64 };
static volatile uint8_t spread[LINES * SPACING];
static volatile uint32_t sink;

__attribute__((constructor)) static void fault_in(void) {
    for (size_t line = 0; line < LINES; line++) {
        spread[line * SPACING] = 1;
    }
}

size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {
    (void)prepared;
    uint32_t *sides = calloc(cols, sizeof *sides);
    uint32_t best = 0;
    uint32_t at = 0, sum = 0;
    for (size_t i = 0; i < rows; i++) {
        uint32_t left = 0, diagonal = 0;
        for (size_t j = 0; j < cols; j++) {
            const uint32_t top = sides[j];
            left = (smaller(smaller(top, diagonal), left) + 1) & -(uint32_t)cells[i * cols + j];
            at = (at + 1237) % LINES;
            sum += spread[at * SPACING]; /* planted */
            sides[j] = left;
            diagonal = top;
            best = left > best ? left : best;
        }
    }
    sink = sum;
    free(sides);
    return best;
}
