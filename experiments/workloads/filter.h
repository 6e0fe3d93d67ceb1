// The glue that branching.cpp and masked.cpp share: random numbers, of which half are to be kept.
#include <numeric>
#include <random>
#include <vector>

#include "maxsq.h"

struct Input {
    std::vector<uint32_t> all, kept;
    size_t count;
};

static size_t keep_odd(const std::vector<uint32_t> &all, uint32_t *kept);

void *maxsq_input(size_t size, uint64_t seed) {
    auto *input = new Input{std::vector<uint32_t>(size), std::vector<uint32_t>(size), 0};
    std::mt19937 random(seed);
    for (uint32_t &number : input->all) number = random();
    return input;
}

uint64_t maxsq_run(void *prepared) {
    Input &input = *static_cast<Input *>(prepared);
    return input.count = keep_odd(input.all, input.kept.data());
}

uint64_t maxsq_digest(void *prepared) {
    Input &input = *static_cast<Input *>(prepared);
    return std::accumulate(input.kept.begin(), input.kept.begin() + input.count, uint64_t{0});
}
