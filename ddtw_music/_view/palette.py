"""How notes look in the pictures that Python draws, which is as they do in the light roll."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ddtw_music._view.assets import static_text
from ddtw_music._view.scene import DrawnNote, Side

_LIGHT_RULE = static_text("colours.css").partition("}")[0]

COLOURS: dict[str, str] = dict(re.findall(r"--([\w-]+): (#\w{6});", _LIGHT_RULE))


class Layer(NamedTuple):
    """Notes that look alike."""

    side: Side
    statuses: tuple[str, ...]
    colour: str  # a key of `COLOURS`
    height: float  # as a share of a row
    hollow: bool = False
    label: str = ""  # for a legend, which shows mistakes by their signs instead

    def notes_of(self, notes: Iterable[DrawnNote]) -> list[DrawnNote]:
        return [note for note in notes if note.side == self.side and note.status in self.statuses]


# From the bottom up.
LAYERS = (
    Layer("reference", ("unpaired",), "aside", 1.0),
    Layer("reference", ("match", "unplayed"), "reference", 1.0, label="reference"),
    Layer("take", ("unpaired",), "unpaired", 0.6, label="take, not judged"),
    Layer("take", ("match",), "match", 0.6, label="right"),
    Layer("reference", ("wrong",), "wrong", 0.9, hollow=True),
    Layer("reference", ("missing",), "missing", 0.9, hollow=True),
    Layer("take", ("extra",), "extra", 0.8),
    Layer("take", ("wrong",), "wrong", 0.8),
)
