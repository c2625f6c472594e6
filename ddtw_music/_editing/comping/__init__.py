"""One take out of several.

takes -> `clips` (one playing of a passage) -> `choosing` (the best for each) -> `joining` (in one tempo)
`comp` makes a new take of them, and `replacing` an edit of an editor's.
"""
