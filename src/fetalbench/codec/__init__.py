"""Compression with an ECG-shaped wavelet: the transform, its stream and its file."""
