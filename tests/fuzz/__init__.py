"""Fuzzing of the readers and the C API. `make fuzz` runs it; the suite runs only the seeds."""
