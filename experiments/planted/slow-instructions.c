/* plain.c, and a division that the next cell must wait for. */
#include <stdlib.h>
#include <string.h>

#include "maxsq.h"

static uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }

static volatile uint32_t never_reached = UINT32_MAX;

size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {
    (void)prepared;
    uint32_t *sides = calloc(cols, sizeof *sides);
    uint32_t best = 0;
    const uint32_t limit = never_reached;
    for (size_t i = 0; i < rows; i++) {
        uint32_t left = 0, diagonal = 0;
        for (size_t j = 0; j < cols; j++) {
            const uint32_t top = sides[j];
            left = (smaller(smaller(top, diagonal), left) + 1) & -(uint32_t)cells[i * cols + j];
            left %= limit; /* planted */
            sides[j] = left;
            diagonal = top;
            best = left > best ? left : best;
        }
    }
    free(sides);
    return best;
}
