import warnings

import pytest

from tests.music.sources.helpers import keys, midi


def parameter(number, value, channel=0):
    return [(0, f"b{channel:x}{each}") for each in ("6500", f"64{number:02x}", f"06{value:02x}")]


EVENTS = {
    "coarse tuning": (parameter(2, 66), "coarse tuning"),
    "tuning at the centre": (parameter(2, 64), None),
    "tuned drums": (parameter(2, 66, channel=9), None),
    "master tuning": ([(0, "f0077f7f04040042f7")], "retunes"),
    "GS key shift": ([(0, "f00a411042124000054279f7")], "retunes"),
    "XG transpose of nothing": ([(0, "f00843104c00000640f7")], None),
    "held bend": ([(100, "e07f7f")], "pitch bend"),
    "scoop": ([(0, "e00000"), (100, "e00040")], None),
    "slight bend": ([(0, "e00048")], None),
    "slight bend of a wide range": ([*parameter(0, 12), (0, "e00048")], "pitch bend"),
}


@pytest.mark.parametrize("case", EVENTS)
def test_a_key_that_sounds_at_another_pitch_is_read_as_the_key_with_a_warning(read, case):
    events, what = EVENTS[case]
    with warnings.catch_warnings(record=True, action="always") as told:
        assert [note.pitch for note in read(midi([*events, *keys((60, 0, 480))]))] == [60]
    assert [what in str(each.message) for each in told] == [True] * bool(what)
