// Dynamic programming over a full table.
class Solution {
    public int maximalSquare(char[][] matrix) {
        int rows = matrix.length;
        int cols = matrix[0].length;
        int[][] table = new int[rows + 1][cols + 1];
        int best = 0;
        for (int i = 0; i < rows; i++) {
            char[] row = matrix[i];
            int[] above = table[i];
            int[] here = table[i + 1];
            for (int j = 0; j < cols; j++) {
                if (row[j] == '1') {
                    int side = Math.min(Math.min(above[j], above[j + 1]), here[j]) + 1;
                    here[j + 1] = side;
                    if (side > best) best = side;
                }
            }
        }
        return best * best;
    }
}
