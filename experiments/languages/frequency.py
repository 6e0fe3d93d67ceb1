"""The frequency algorithm: the height of the ones in each column, and a run of high columns."""


class Solution:
    def maximalSquare(self, matrix: list[list[str]]) -> int:
        heights = [0] * len(matrix[0])
        best = 0
        for row in matrix:
            run = 0
            for j, cell in enumerate(row):
                if cell == "1":
                    height = heights[j] + 1
                    heights[j] = height
                    if height > best:
                        run += 1
                        if run > best:
                            best += 1
                            run = 0
                    else:
                        run = 0
                else:
                    heights[j] = 0
                    run = 0
        return best * best
