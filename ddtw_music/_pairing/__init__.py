"""Pairing the notes of a take with those of a reference."""
