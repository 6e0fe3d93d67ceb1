//! Largest all-ones square with bit masks, vector instructions and threads.
