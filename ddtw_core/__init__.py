"""Exact dynamic time warping of sequences of numbers, kept current under edits."""
