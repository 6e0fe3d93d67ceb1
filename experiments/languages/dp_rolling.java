// Dynamic programming over one row.
class Solution {
    public int maximalSquare(char[][] matrix) {
        int rows = matrix.length;
        int cols = matrix[0].length;
        int[] sides = new int[cols];
        int best = 0;
        for (int i = 0; i < rows; i++) {
            char[] row = matrix[i];
            int left = 0;
            int diagonal = 0;
            for (int j = 0; j < cols; j++) {
                int top = sides[j];
                if (row[j] == '1') {
                    left = Math.min(Math.min(diagonal, top), left) + 1;
                    if (left > best) best = left;
                } else {
                    left = 0;
                }
                sides[j] = left;
                diagonal = top;
            }
        }
        return best * best;
    }
}
