"""Whether a melody's tempo and loudness are its source's own, or the defaults that stand in."""

from ddtw_music._model import Melody, Note, origin_of, timeline_of

_NO_DYNAMIC = Note(60, 0.0, 0.0).velocity


def states_tempo(melody: Melody) -> bool:
    """Whether its seconds mean anything. A score's do if most bars are under a metronome mark."""
    return timeline_of(melody).states_tempo


def states_dynamics(melody: Melody) -> bool:
    """Whether its velocities mean anything.

    A score without dynamics, a table without velocities and a keyboard that doesn't sense touch all
    give 64 throughout. So does a score marked only *mp*, of which little could be said anyway.
    """
    return any(note.velocity != _NO_DYNAMIC for note in origin_of(melody).notes or melody)
