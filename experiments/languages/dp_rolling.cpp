// Dynamic programming over one row.
class Solution {
public:
    int maximalSquare(vector<vector<char>> &matrix) {
        int rows = matrix.size();
        int cols = matrix[0].size();
        vector<int> sides(cols);
        int best = 0;
        for (int i = 0; i < rows; i++) {
            const vector<char> &row = matrix[i];
            int left = 0;
            int diagonal = 0;
            for (int j = 0; j < cols; j++) {
                int top = sides[j];
                if (row[j] == '1') {
                    left = min(min(diagonal, top), left) + 1;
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
};
