/* Eight rows at a time, so that each line of the result is written whole. */
#include "transpose.h"

enum { BLOCK = 8 };

static void transpose(const double *from, double *to, size_t side) {
    for (size_t first = 0; first < side; first += BLOCK) {
        size_t end = first + BLOCK < side ? first + BLOCK : side;
        for (size_t col = 0; col < side; col++)
            for (size_t row = first; row < end; row++)
                to[col * side + row] = from[row * side + col];
    }
}
