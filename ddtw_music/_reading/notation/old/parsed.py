"""What the parser of each format hands on."""

from dataclasses import dataclass, field

from music21.stream import Score

from ddtw_music._errors import MusicWarning


@dataclass
class Parsed:
    score: Score
    order: list[int] | None = None  # the bars as played, where repeat signs alone don't tell
    repairs: list[MusicWarning] = field(default_factory=list)
