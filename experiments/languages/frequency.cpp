// The frequency algorithm: the height of the ones in each column, and a run of high columns.
class Solution {
public:
    int maximalSquare(vector<vector<char>> &matrix) {
        int rows = matrix.size();
        int cols = matrix[0].size();
        vector<int> heights(cols);
        int best = 0;
        for (int i = 0; i < rows; i++) {
            const vector<char> &row = matrix[i];
            int run = 0;
            for (int j = 0; j < cols; j++) {
                if (row[j] == '1') {
                    int height = heights[j] + 1;
                    heights[j] = height;
                    if (height > best) {
                        run++;
                        if (run > best) {
                            best++;
                            run = 0;
                        }
                    } else {
                        run = 0;
                    }
                } else {
                    heights[j] = 0;
                    run = 0;
                }
            }
        }
        return best * best;
    }
};
