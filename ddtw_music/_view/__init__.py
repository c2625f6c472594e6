"""Pictures of a report: the page, plots, cell displays and a marked score.

`axis` puts both melodies on one time axis, `scene` places every note on it, and all the pictures
draw that scene. `sheet/` engraves the reference. `feed` sends both to the scripts in `static/`,
which the page and the editors share.
"""
