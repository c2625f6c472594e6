import pickle

import pytest

from ddtw_music import Note, read_melody
from ddtw_music._sources import detached, states_dynamics, states_tempo
from tests.music.sources.helpers import abc, head, kern, midi, musicxml, tune_keys

TEMPO = '<sound tempo="120"/>'
FORTE = "<direction><direction-type><dynamics><f/></dynamics></direction-type></direction>"
C = head("C4")


@pytest.mark.parametrize(
    ("content", "tempo", "dynamics"),
    [
        (musicxml([C]), False, False),
        (musicxml([TEMPO + C]), True, False),
        (musicxml([C, TEMPO + FORTE + C, C]), True, True),
        (musicxml([C, C, TEMPO + C]), False, False),
        (abc("CDEF|"), False, False),
        (abc("[Q:1/4=120]CDEF|"), True, False),
        (kern("**kern", "*MM120", "4c", "*-"), True, False),
        (midi(tune_keys()), True, True),
    ],
    ids=range(8),
)
def test_a_default_is_told_from_what_the_source_states(read, content, tempo, dynamics):
    melody = read(content)
    for same in melody, read_melody(list(melody)), pickle.loads(pickle.dumps(detached(melody))):
        assert (states_tempo(same), states_dynamics(same)) == (tempo, dynamics)


def test_notes_of_ones_own_have_real_seconds_and_no_loudness_until_given():
    melody = read_melody([Note(60, 0, 1)])
    assert (states_tempo(melody), states_dynamics(melody)) == (True, False)
