/* What LeetCode puts before a solution in C or C++. */
#include <assert.h>
#include <ctype.h>
#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "maxsq.h"

#ifdef __cplusplus
#include <algorithm>
#include <array>
#include <bitset>
#include <deque>
#include <functional>
#include <iomanip>
#include <iostream>
#include <limits>
#include <list>
#include <map>
#include <memory>
#include <numeric>
#include <queue>
#include <set>
#include <sstream>
#include <stack>
#include <string>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

using namespace std;

/* This stands before the solution, where its macros cannot reach it. */
namespace maxsq {

inline char as(const char *, uint8_t cell) { return '0' + cell; }

inline std::string as(const std::string *, uint8_t cell) { return cell ? "1" : "0"; }

inline uint8_t as(const void *, uint8_t cell) { return cell; }

template <class Matrix>
void renew(Matrix &matrix, const uint8_t *cells, size_t rows, size_t cols) {
    using Row = typename Matrix::value_type;
    const typename Row::value_type *kind = nullptr;
    matrix = Matrix();
    matrix.resize(rows);
    for (Row &row : matrix) {
        row.resize(cols);
        for (size_t j = 0; j < cols; ++j) row[j] = as(kind, *cells++);
    }
}

}  // namespace maxsq
#endif
