"""The two sides as they now are: their notes, their characters, and the core's table of those."""
