//! Reads and writes binary matrices as text, images and NumPy arrays.
