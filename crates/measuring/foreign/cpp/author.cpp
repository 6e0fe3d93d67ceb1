// The paper's three algorithms as its author writes C++14: nested vectors of the characters 0 and
// 1, indexed twice for each cell. The author published rolling DP and frequency; the full table
// carries the same habits over.
//
// MAXSQ_SOLVER picks a solver, and MAXSQ_RING is the number of rows in a reused table, or 0 for all
// of them. With MAXSQ_BUILDS_IN_CACHE, a call on a reused table also does the work of building one.
// These three reach the program as data, so every solver's library has the same machine code.
// The other macros each replace one habit with another ordinary way of writing.
#include <algorithm>
#include <utility>
#include <vector>

#include "maxsq.h"

#ifndef MAXSQ_BUILDS_IN_CACHE
#define MAXSQ_BUILDS_IN_CACHE false
#endif

#ifdef MAXSQ_MIN_NESTED
#define MIN(a, b, c) std::min(a, std::min(b, c))
#else
#define MIN(a, b, c) std::min({a, b, c})
#endif

#if defined(MAXSQ_BEST_IF)
#define STORE(entry, value)    \
    const int side = (value);  \
    entry = side;              \
    if (side > best) best = side
#elif defined(MAXSQ_BEST_MAX_ALWAYS)
#define STORE(entry, value) entry = (value)
#else
#define STORE(entry, value) \
    entry = (value);        \
    best = std::max(best, entry)
#endif

#ifdef MAXSQ_ROWS_REFERENCES
#define CELLS cells
#define ABOVE row_above
#define HERE row_here
#else
#define CELLS matrix[i - 1]
#define ABOVE table[above]
#define HERE table[here]
#endif

namespace {

using Matrix = std::vector<std::vector<char>>;

#ifdef MAXSQ_SPACING
// Its entries lie so many apart, which makes a DP that is bound by cache misses.
struct Row : std::vector<int> {
    Row(size_t entries, int value) : std::vector<int>(entries * MAXSQ_SPACING, value) {}
    int &operator[](size_t j) { return data()[j * MAXSQ_SPACING]; }
};
#else
using Row = std::vector<int>;
#endif
using Table = std::vector<Row>;

struct Input {
    Matrix matrix;
    Table reused;
    // Two rows where building is done in the cache, and otherwise none.
    Table building_site;
    int (*solve)(Input &);
};

// Fills table row `here` from matrix row `i`, counted from 1. New and reused tables share this one
// copy. Without the minimum it is no solver: it finds the longest vertical run.
template <bool TakesMinimum>
[[gnu::noinline]] int fill_row(Matrix &matrix, Table &table, int i, int above, int here, int best) {
    const int cols = matrix[0].size();
#ifdef MAXSQ_ROWS_REFERENCES
    const std::vector<char> &cells = matrix[i - 1];
    const std::vector<int> &row_above = table[above];
    std::vector<int> &row_here = table[here];
#endif
    for (int j = 1; j <= cols; ++j) {
        if (CELLS[j - 1] == '1') {
            if (TakesMinimum) {
                STORE(HERE[j], MIN(ABOVE[j - 1], ABOVE[j], HERE[j - 1]) + 1);
            } else {
                STORE(HERE[j], ABOVE[j] + 1);
            }
        } else {
#ifndef MAXSQ_ZEROS_SKIPPED
            HERE[j] = 0;
#endif
        }
#ifdef MAXSQ_BEST_MAX_ALWAYS
        best = std::max(best, HERE[j]);
#endif
    }
    return best;
}

int on_new_table(Input &input) {
    const int rows = input.matrix.size();
    Table table(rows + 1, Row(input.matrix[0].size() + 1, 0));
    int best = 0;
    for (int i = 1; i <= rows; ++i) best = fill_row<true>(input.matrix, table, i, i - 1, i, best);
    return best;
}

// Allocates, clears and frees as many rows as a new table has, but holds only two at a time. So it
// has the instructions of building a table, and none of the cache misses.
void build_in_cache(Input &input) {
    const int rows = input.matrix.size();
    const Row zeros(input.matrix[0].size() + 1, 0);
    for (int i = 0; i <= rows; ++i) input.building_site[i % 2] = Row(zeros);
}

// Zeros are stored, so only the border row needs clearing.
template <bool TakesMinimum>
int on_reused_table(Input &input) {
    if (!input.building_site.empty()) build_in_cache(input);
    Table &table = input.reused;
    const int rows = input.matrix.size();
    const int ring = table.size();
    std::fill(table[0].begin(), table[0].end(), 0);
    int best = 0;
    for (int i = 1; i <= rows; ++i) {
        best = fill_row<TakesMinimum>(input.matrix, table, i, (i - 1) % ring, i % ring, best);
    }
    return best;
}

int on_two_rows(Input &input) {
    Matrix &matrix = input.matrix;
    const int rows = matrix.size();
    const int cols = matrix[0].size();
    std::vector<int> older(cols + 1, 0);
    std::vector<int> newer(cols + 1, 0);
    int best = 0;
    for (int i = 1; i <= rows; ++i) {
#ifdef MAXSQ_ROWS_REFERENCES
        const std::vector<char> &cells = matrix[i - 1];
#endif
        for (int j = 1; j <= cols; ++j) {
            if (CELLS[j - 1] == '1') {
                STORE(newer[j], MIN(older[j - 1], older[j], newer[j - 1]) + 1);
            } else {
                newer[j] = 0;
            }
#ifdef MAXSQ_BEST_MAX_ALWAYS
            best = std::max(best, newer[j]);
#endif
        }
        std::swap(older, newer);
    }
    return best;
}

int by_frequency(Input &input) {
    Matrix &matrix = input.matrix;
    const int rows = matrix.size();
    const int cols = matrix[0].size();
    std::vector<int> heights(cols, 0);
    int sought = 1;
    for (int i = 0; i < rows; ++i) {
        int tall_enough = 0;
        for (int j = 0; j < cols; ++j) {
            if (matrix[i][j] == '1') {
                ++heights[j];
                if (heights[j] >= sought) {
                    if (++tall_enough < sought) continue;
                    ++sought;
                }
            } else {
                heights[j] = 0;
            }
            tall_enough = 0;
        }
    }
    return sought - 1;
}

enum Solver { dp_full = 1, dp_full_reused, dp_full_no_min, dp_rolling, frequency };

volatile struct {
    Solver solver;
    size_t ring;
    bool builds_in_cache;
} choice = {MAXSQ_SOLVER, MAXSQ_RING, MAXSQ_BUILDS_IN_CACHE};

}  // namespace

void *maxsq_prepare(const uint8_t *cells, size_t rows, size_t cols) {
    int (*const solvers[])(Input &) = {on_new_table, on_reused_table<true>, on_reused_table<false>,
                                       on_two_rows, by_frequency};
    const Solver solver = choice.solver;
    const size_t ring = choice.ring;
    Input *input = new Input{Matrix(rows, std::vector<char>(cols)), {}, {}, solvers[solver - 1]};
    for (size_t i = 0; i < rows; ++i) {
        char *row = input->matrix[i].data();
        for (size_t j = 0; j < cols; ++j) row[j] = '0' + cells[i * cols + j];
    }
    if (solver == dp_full_reused || solver == dp_full_no_min) {
        const size_t lines = ring == 0 ? rows + 1 : std::min(ring, rows + 1);
        input->reused = Table(lines, Row(cols + 1, 0));
    }
    if (choice.builds_in_cache) input->building_site = Table(2, Row(cols + 1, 0));
    return input;
}

size_t maxsq_solve(const uint8_t *, size_t, size_t, void *prepared) {
    Input &input = *static_cast<Input *>(prepared);
    return input.solve(input);
}

void maxsq_release(void *prepared) { delete static_cast<Input *>(prepared); }
