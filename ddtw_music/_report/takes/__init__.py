"""Several takes of one piece: what a pupil has put right, and what a class gets wrong.

Takes share nothing but the reference, so here every mistake is known by a note of the reference.
"""
