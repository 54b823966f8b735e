"""What every part may use: atomic writes, cores, compilation, fingerprints and old paths."""
