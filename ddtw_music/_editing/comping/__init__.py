"""One take out of several.

takes -> `clips` (a go at a passage) -> `choosing` (the best for each) -> `joining` (in one tempo)
`comp` makes a new take of them, and `replacing` an edit of an editor's.
"""
