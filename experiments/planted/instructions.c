/* plain.c, and a few dozen cheap instructions for each cell. */
#include <stdlib.h>
#include <string.h>

#include "maxsq.h"

static uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }

static volatile uint64_t sink;

size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {
    (void)prepared;
    uint32_t *sides = calloc(cols, sizeof *sides);
    uint32_t best = 0;
    uint64_t digest = 1;
    for (size_t i = 0; i < rows; i++) {
        uint32_t left = 0, diagonal = 0;
        for (size_t j = 0; j < cols; j++) {
            const uint32_t top = sides[j];
            left = (smaller(smaller(top, diagonal), left) + 1) & -(uint32_t)cells[i * cols + j];
            sides[j] = left;
            diagonal = top;
            best = left > best ? left : best;
            for (size_t bit = 0; bit < 6; bit++) digest += (j >> bit) ^ i; /* planted */
        }
    }
    sink = digest;
    free(sides);
    return best;
}
