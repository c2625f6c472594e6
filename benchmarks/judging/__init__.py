"""How well notes are paired, followed and found."""
