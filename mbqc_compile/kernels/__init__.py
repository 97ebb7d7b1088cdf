"""How Numba compiles and caches the package's kernels. No other folder imports Numba."""
