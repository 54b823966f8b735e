"""Simulated data sets. Each file here defines one, as `DATASET`."""
