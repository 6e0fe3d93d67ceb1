/* Cache misses: each store lands in another line, which is gone before the next row needs it. */
#include "transpose.h"

static void transpose(const double *from, double *to, size_t side) {
    for (size_t row = 0; row < side; row++)
        for (size_t col = 0; col < side; col++)
            to[col * side + row] = from[row * side + col];
}
