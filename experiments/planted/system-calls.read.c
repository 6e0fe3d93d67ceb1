/* plain.c, and a read from a file for each row. */
#include <stdlib.h>
#include <string.h>
#include <fcntl.h>
#include <unistd.h>

#include "maxsq.h"

static uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }

static char buffer[1 << 16];
static volatile long sink;

size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {
    (void)prepared;
    uint32_t *sides = calloc(cols, sizeof *sides);
    uint32_t best = 0;
    const int zeros = open("/dev/zero", O_RDONLY);
    for (size_t i = 0; i < rows; i++) {
        uint32_t left = 0, diagonal = 0;
        sink = read(zeros, buffer, sizeof buffer); /* planted */
        for (size_t j = 0; j < cols; j++) {
            const uint32_t top = sides[j];
            left = (smaller(smaller(top, diagonal), left) + 1) & -(uint32_t)cells[i * cols + j];
            sides[j] = left;
            diagonal = top;
            best = left > best ? left : best;
        }
    }
    close(zeros);
    free(sides);
    return best;
}
