// Calls a solution that takes nested vectors. The names in capitals are filled in for it.
static MAXSQ_MATRIX maxsq_matrix;

void maxsq_reset(const uint8_t *maxsq_cells, size_t maxsq_rows, size_t maxsq_cols, void *) {
    maxsq::renew(maxsq_matrix, maxsq_cells, maxsq_rows, maxsq_cols);
}

size_t maxsq_solve(const uint8_t *, size_t, size_t, void *) { return MAXSQ_FUNCTION(maxsq_matrix); }
