"""Linear algebra over F_d, Weyl operators and the array-level kernels."""
