"""One take out of several.

takes -> `clips` (a passage as played) -> `choosing` (the best of each) -> `joining` (in tempo)
`comp` makes a new take of them, and `replacing` an edit of an editor's.
"""
