/* Dynamic programming over two rows, which are allocated outside the measured call. */
#include <stdlib.h>
#include <string.h>

#include "maxsq.h"

static uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }

void *maxsq_prepare(const uint8_t *cells, size_t rows, size_t cols) {
    (void)cells;
    (void)rows;
    return malloc(2 * (cols + 1) * sizeof(uint32_t));
}

size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {
    uint32_t *table = memset(prepared, 0, 2 * (cols + 1) * sizeof(uint32_t));
    uint32_t best = 0;
    for (size_t i = 0; i < rows; i++) {
        const uint32_t *above = table + i % 2 * (cols + 1);
        uint32_t *here = table + (i + 1) % 2 * (cols + 1);
        for (size_t j = 0; j < cols; j++) {
            uint32_t least = smaller(smaller(above[j], above[j + 1]), here[j]);
            here[j + 1] = cells[i * cols + j] * (least + 1);
            if (here[j + 1] > best) best = here[j + 1];
        }
    }
    return best;
}

void maxsq_release(void *prepared) { free(prepared); }
