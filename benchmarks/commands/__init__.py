"""The speed of whole commands, and of their parts."""
