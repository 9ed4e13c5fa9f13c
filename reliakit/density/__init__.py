"""The probability density evolution method and its two solvers."""
