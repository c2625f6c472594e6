"""The speed of the editor and its hosts."""
