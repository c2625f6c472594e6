"""Pairing the notes of a take with those of a reference."""

from ddtw_music._pairing.clock import Clock
from ddtw_music._pairing.excerpt import pair_excerpt
from ddtw_music._pairing.follower import Follower, Heard
from ddtw_music._pairing.memory import Memory
from ddtw_music._pairing.ordered import ENDING_BARS
from ddtw_music._pairing.pair import pair_notes
from ddtw_music._pairing.result import NO_NOTE, Pairing, Stretch
from ddtw_music._pairing.shift import best_shift
from ddtw_music._pairing.window import Window

__all__ = [
    "ENDING_BARS",
    "NO_NOTE",
    "Clock",
    "Follower",
    "Heard",
    "Memory",
    "Pairing",
    "Stretch",
    "Window",
    "best_shift",
    "pair_excerpt",
    "pair_notes",
]
