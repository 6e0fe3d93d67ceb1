// Branch misses: no processor can foresee whether a random number is odd.
#include "filter.h"

static size_t keep_odd(const std::vector<uint32_t> &all, uint32_t *kept) {
    size_t count = 0;
    for (uint32_t number : all) {
        if (number % 2 == 1)
            kept[count++] = number;
    }
    return count;
}
