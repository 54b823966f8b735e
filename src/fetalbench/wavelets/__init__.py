"""Wavelet transforms and thresholds."""
