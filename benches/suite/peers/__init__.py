"""The other solvers."""
