"""Pictures of a report: the page, the notebook editor, plots, cell displays and a marked score.

`axis` puts both melodies on one time axis, `scene` places every note on it, and all the pictures
draw that scene. The page and the notebook editor share the roll in `static/`.
"""
