/* A solver as a program of its own, which speaks the protocol of docs/protocol.md. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static int smaller(int a, int b) { return a < b ? a : b; }

static int largest_side(const char *cells, size_t rows, size_t cols) {
    int *sides = calloc(cols, sizeof *sides);
    int best = 0;
    for (size_t i = 0; i < rows; i++) {
        int left = 0;
        int diagonal = 0;
        for (size_t j = 0; j < cols; j++) {
            int least = smaller(smaller(sides[j], diagonal), left);
            diagonal = sides[j];
            sides[j] = left = cells[i * cols + j] == '1' ? least + 1 : 0;
            if (left > best) best = left;
        }
    }
    free(sides);
    return best;
}

static long long now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000000000LL + time.tv_nsec;
}

int main(void) {
    char request[64];
    char *cells = NULL;
    size_t rows = 0;
    size_t cols = 0;
    setvbuf(stdout, NULL, _IOLBF, 0);
    puts("@maxsq ready");
    while (fgets(request, sizeof request, stdin)) {
        if (sscanf(request, "matrix %zu %zu", &rows, &cols) == 2) {
            cells = realloc(cells, rows * cols);
            for (size_t i = 0; i < rows; i++) {
                if (fread(cells + i * cols, 1, cols, stdin) != cols || getchar() != '\n') return 1;
            }
            puts("@maxsq ok");
        } else if (strcmp(request, "solve\n") == 0) {
            long long start = now();
            /* A volatile keeps the compiler from moving the work past the clock. */
            volatile int side = largest_side(cells, rows, cols);
            long long nanoseconds = now() - start;
            printf("@maxsq answer %d %lld\n", side, nanoseconds);
        }
    }
    free(cells);
    return 0;
}
