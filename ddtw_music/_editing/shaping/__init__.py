"""Edits of a take's timing and loudness, planned from its pairing with the reference."""
