// Makes a program of a solver for maxsq.h, which speaks the protocol of docs/protocol.md. A 32-bit
// solver needs that, since it cannot be loaded into maxsq.
#include <malloc.h>

#include <chrono>
#include <iostream>
#include <string>
#include <vector>

#include "maxsq.h"

int main() {
    std::vector<uint8_t> cells;
    size_t rows = 0;
    size_t cols = 0;
    void *prepared = nullptr;
    std::cout << "@maxsq ready" << std::endl;
    for (std::string request; std::cin >> request;) {
        if (request == "matrix") {
            std::cin >> rows >> cols;
            cells.clear();
            for (size_t i = 0; i < rows; ++i) {
                std::string line;
                std::cin >> line;
                for (const char cell : line) cells.push_back(cell == '1');
            }
            if (prepared) maxsq_release(prepared);
            prepared = maxsq_prepare(cells.data(), rows, cols);
            std::cout << "@maxsq ok" << std::endl;
        } else if (request == "solve") {
            // maxsq gives free pages back before each call of a solver that it loads.
            malloc_trim(0);
            const auto start = std::chrono::steady_clock::now();
            const size_t side = maxsq_solve(cells.data(), rows, cols, prepared);
            const std::chrono::nanoseconds time = std::chrono::steady_clock::now() - start;
            std::cout << "@maxsq answer " << side << ' ' << time.count() << std::endl;
        }
    }
}
