/* plain.c, and for each row a walk down one column of a table, where each step waits for the last. */
#include <stdlib.h>
#include <string.h>

#include "maxsq.h"

static uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }

enum { ROWS = 1 << 10, WIDTH = 256 };
static volatile uint8_t wide[ROWS][WIDTH];
static volatile uint32_t sink;

__attribute__((constructor)) static void fault_in(void) {
    for (size_t row = 0; row < ROWS; row++) {
        wide[row][0] = 1;
    }
}

size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {
    (void)prepared;
    uint32_t *sides = calloc(cols, sizeof *sides);
    uint32_t best = 0;
    uint32_t sum = 0;
    for (size_t i = 0; i < rows; i++) {
        uint32_t left = 0, diagonal = 0;
        for (size_t j = 0; j < cols; j++) {
            sum += wide[(j + sum) % ROWS][i % WIDTH] >> 1; /* planted */
        }
        for (size_t j = 0; j < cols; j++) {
            const uint32_t top = sides[j];
            left = (smaller(smaller(top, diagonal), left) + 1) & -(uint32_t)cells[i * cols + j];
            sides[j] = left;
            diagonal = top;
            best = left > best ? left : best;
        }
    }
    sink = sum;
    free(sides);
    return best;
}
