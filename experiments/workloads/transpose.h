/* The glue that naive.c and blocked.c share: a square of doubles, and room for its transpose. */
#include <stdlib.h>

#include "maxsq.h"

typedef struct {
    size_t side;
    double *from, *to;
} Input;

static void transpose(const double *from, double *to, size_t side);

void *maxsq_input(size_t side, uint64_t seed) {
    Input *input = malloc(sizeof *input);
    *input = (Input){side, calloc(side * side, sizeof(double)), calloc(side * side, sizeof(double))};
    for (size_t i = 0; i < side * side; i++) input->from[i] = seed + i;
    return input;
}

uint64_t maxsq_run(void *prepared) {
    Input *input = prepared;
    transpose(input->from, input->to, input->side);
    return 0;
}

uint64_t maxsq_digest(void *prepared) {
    Input *input = prepared;
    uint64_t digest = 0;
    for (size_t i = 0; i < input->side * input->side; i++) digest = 31 * digest + (uint64_t)input->to[i];
    return digest;
}

uint64_t maxsq_items(size_t side) { return side * side; }
