// The paper's three algorithms in plain C++14 with nested vectors. MAXSQ_SOLVER picks one;
// MAXSQ_RING is the number of rows in the reused table, or 0 for all of them.
#include <algorithm>
#include <vector>

#include "maxsq.h"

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
    Matrix v;
    Table reused;
};

// Fills the zeroed table row `here` from matrix row `i`. New and reused tables share this loop.
int fill_row(const Matrix &v, Table &dp, int i, int above, int here, int best) {
    const int cols = v[0].size();
    for (int j = 1; j <= cols; ++j) {
        if (v[i][j - 1] == '1') {
            const int side =
                std::min(dp[above][j], std::min(dp[above][j - 1], dp[here][j - 1])) + 1;
            dp[here][j] = side;
            if (side > best) best = side;
        }
    }
    return best;
}

// The same without the minimum. It is no solver: it finds the longest vertical run.
int fill_row_no_min(const Matrix &v, Table &dp, int i, int above, int here, int best) {
    const int cols = v[0].size();
    for (int j = 1; j <= cols; ++j) {
        if (v[i][j - 1] == '1') {
            const int side = dp[above][j] + 1;
            dp[here][j] = side;
            if (side > best) best = side;
        }
    }
    return best;
}

[[gnu::unused]] int dp_full(Input &input) {
    const Matrix &v = input.v;
    const int rows = v.size();
    Table dp(rows + 1, Row(v[0].size() + 1, 0));
    int best = 0;
    for (int i = 0; i < rows; ++i) best = fill_row(v, dp, i, i, i + 1, best);
    return best;
}

template <decltype(fill_row) Fill>
int on_reused_table(Input &input) {
    const Matrix &v = input.v;
    Table &dp = input.reused;
    const int rows = v.size();
    const int ring = dp.size();
    // Copying a row of zeros is how the new table's rows are made too, and is one memmove even
    // at -O0, where std::fill would be a slow loop.
    const Row zeros(v[0].size() + 1, 0);
    dp[0] = zeros;
    int best = 0;
    for (int i = 0; i < rows; ++i) {
        dp[(i + 1) % ring] = zeros;
        best = Fill(v, dp, i, i % ring, (i + 1) % ring, best);
    }
    return best;
}

int dp_full_reused(Input &input) { return on_reused_table<fill_row>(input); }

int dp_full_no_min(Input &input) { return on_reused_table<fill_row_no_min>(input); }

[[gnu::unused]] int dp_rolling(Input &input) {
    const Matrix &v = input.v;
    const int rows = v.size();
    const int cols = v[0].size();
    std::vector<int> dp(cols + 1, 0);
    int best = 0;
    for (int i = 0; i < rows; ++i) {
        int diagonal = 0;
        for (int j = 1; j <= cols; ++j) {
            const int top = dp[j];
            if (v[i][j - 1] == '1') {
                const int side = std::min(top, std::min(diagonal, dp[j - 1])) + 1;
                dp[j] = side;
                if (side > best) best = side;
            } else {
                dp[j] = 0;
            }
            diagonal = top;
        }
    }
    return best;
}

[[gnu::unused]] int frequency(Input &input) {
    const Matrix &v = input.v;
    const int rows = v.size();
    const int cols = v[0].size();
    std::vector<int> freq(cols, 0);
    int found = 0;
    int width = 1;
    int height = 1;
    for (int i = 0; i < rows; ++i) {
        int counter = 0;
        for (int j = 0; j < cols; ++j) {
            if (v[i][j] == '0') {
                freq[j] = 0;
                counter = 0;
                continue;
            }
            ++freq[j];
            if (freq[j] < height) {
                counter = 0;
                continue;
            }
            ++counter;
            if (counter == width) {
                ++found;
                ++width;
                ++height;
                counter = 0;
            }
        }
    }
    return found;
}

}  // namespace

void *maxsq_prepare(const uint8_t *cells, size_t rows, size_t cols) {
    Input *input = new Input{Matrix(rows, std::vector<char>(cols)), Table()};
    for (size_t i = 0; i < rows; ++i) {
        char *row = input->v[i].data();
        for (size_t j = 0; j < cols; ++j) row[j] = '0' + cells[i * cols + j];
    }
    int (*const solver)(Input &) = MAXSQ_SOLVER;
    if (solver == dp_full_reused || solver == dp_full_no_min) {
        const size_t ring = MAXSQ_RING;
        const size_t lines = ring == 0 ? rows + 1 : std::min(ring, rows + 1);
        input->reused = Table(lines, Row(cols + 1, 0));
    }
    return input;
}

size_t maxsq_solve(const uint8_t *, size_t, size_t, void *prepared) {
    return MAXSQ_SOLVER(*static_cast<Input *>(prepared));
}

void maxsq_release(void *prepared) { delete static_cast<Input *>(prepared); }
