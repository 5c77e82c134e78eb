"""The days that the benchmarks play: public instances and seeded ones."""
