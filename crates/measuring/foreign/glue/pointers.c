/* Calls a solution that takes pointers to rows. The names in capitals are filled in for it. */
#undef cells
#undef rows
#undef cols

/* These have the solution's own types, since compilers convert no pointer to another. */
static MAXSQ_CONST MAXSQ_CELL **maxsq_matrix;
static MAXSQ_COUNT *maxsq_columns;

/* The solution may move the rows about in its own list, so they are freed from this one. */
static void **maxsq_owned;
static size_t maxsq_owned_count;

void maxsq_reset(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {
    (void)prepared;
    while (maxsq_owned_count > 0) free(maxsq_owned[--maxsq_owned_count]);
    free(maxsq_owned);
    free(maxsq_matrix);
    free(maxsq_columns);
    maxsq_owned = (void **)malloc(rows * sizeof *maxsq_owned);
    maxsq_matrix = (MAXSQ_CONST MAXSQ_CELL **)malloc(rows * sizeof *maxsq_matrix);
    maxsq_columns = (MAXSQ_COUNT *)malloc(rows * sizeof *maxsq_columns);
    for (size_t i = 0; i < rows; i++) {
        /* A row of characters ends in a zero byte, as a string does. */
        MAXSQ_CELL *row = (MAXSQ_CELL *)calloc(cols + 1, sizeof *row);
        for (size_t j = 0; j < cols; j++) row[j] = MAXSQ_ZERO + *cells++;
        maxsq_owned[maxsq_owned_count++] = row;
        maxsq_matrix[i] = row;
        maxsq_columns[i] = cols;
    }
}

size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {
    (void)cells;
    (void)cols;
    (void)prepared;
    return MAXSQ_FUNCTION(maxsq_matrix, rows, MAXSQ_COLUMNS);
}
