"""Benchmarks of the service through HTTP, alone and beside PyVRP and VROOM."""
