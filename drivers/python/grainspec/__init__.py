"""Spectral measures and effective transport of polycrystals."""
