"""Dynamic programming over a full table."""

# A comparison costs far less than a call of min or max.
# ruff: noqa: PLR1730


class Solution:
    def maximalSquare(self, matrix: list[list[str]]) -> int:
        cols = len(matrix[0])
        table = [[0] * (cols + 1) for _ in range(len(matrix) + 1)]
        best = 0
        for i, row in enumerate(matrix):
            above = table[i]
            here = table[i + 1]
            for j, cell in enumerate(row):
                if cell == "1":
                    side = min(above[j], above[j + 1], here[j]) + 1
                    here[j + 1] = side
                    if side > best:
                        best = side
        return best * best
