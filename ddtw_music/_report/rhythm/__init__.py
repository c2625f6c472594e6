"""Rhythm: how long each note took against its written length, and where that is a fault."""
