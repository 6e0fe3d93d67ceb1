"""Dynamic programming over one row."""

# A comparison costs far less than a call of min or max.
# ruff: noqa: PLR1730


class Solution:
    def maximalSquare(self, matrix: list[list[str]]) -> int:
        sides = [0] * len(matrix[0])
        best = 0
        for row in matrix:
            left = 0
            diagonal = 0
            for j, cell in enumerate(row):
                top = sides[j]
                if cell == "1":
                    left = min(diagonal, top, left) + 1
                    if left > best:
                        best = left
                else:
                    left = 0
                sides[j] = left
                diagonal = top
        return best * best
