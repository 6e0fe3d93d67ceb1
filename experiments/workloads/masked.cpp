// Stores every number, and lets the next one overwrite it unless it is odd.
#include "filter.h"

static size_t keep_odd(const std::vector<uint32_t> &all, uint32_t *kept) {
    size_t count = 0;
    for (uint32_t number : all) {
        kept[count] = number;
        count += number % 2;
    }
    return count;
}
