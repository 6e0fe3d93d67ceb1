// Dynamic programming over a full table.
class Solution {
public:
    int maximalSquare(vector<vector<char>> &matrix) {
        int rows = matrix.size();
        int cols = matrix[0].size();
        vector<vector<int>> table(rows + 1, vector<int>(cols + 1));
        int best = 0;
        for (int i = 0; i < rows; i++) {
            const vector<char> &row = matrix[i];
            vector<int> &above = table[i];
            vector<int> &here = table[i + 1];
            for (int j = 0; j < cols; j++) {
                if (row[j] == '1') {
                    int side = min(min(above[j], above[j + 1]), here[j]) + 1;
                    here[j + 1] = side;
                    if (side > best) best = side;
                }
            }
        }
        return best * best;
    }
};
