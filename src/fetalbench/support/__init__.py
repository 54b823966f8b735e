"""What all parts use: atomic writes, processes, cores, compilation, fingerprints and old paths."""
