"""Which of a MIDI file's notes are not played pitches: drums, and key switches."""

import copy
import io

import mido
import pytest

from ddtw_music import MelodyEditor, MusicError, MusicWarning, read_melody
from tests.music.sources.helpers import PITCHES, keys, midi, tune_keys


def sysex(body, tick=0):
    return tick, f"f0{len(bytes.fromhex(body)) + 1:02x}{body}f7"


def gs(address, value, tick=0):
    data = bytes.fromhex(address) + bytes([value])
    return sysex(f"41104212{data.hex()}{-sum(data) % 128:02x}", tick)


def bank(channel, number, tick=0):
    return [(tick, f"b{channel:x}00{number:02x}"), (tick, f"c{channel:x}00")]


def zone(manager, members):
    return [(0, f"b{manager:x}{data}") for data in ("6500", "6406", f"06{members:02x}")]


GM, GM2, GS, XG = sysex("7e7f0901"), sysex("7e7f0903"), gs("40007f", 0), sysex("43104c00007e00")
CHANNELS = (0, 8, 9, 10)
BAND = [tune_keys(channel=channel, shift=channel) for channel in CHANNELS]
SETUPS = {
    "General MIDI": ([GM], {9}),
    "bank 0 on the drum channel": ([GM, *bank(9, 0)], {9}),
    "GS rhythm part above the tenth": ([GS, gs("401a15", 2)], {9, 10}),
    "GS rhythm part below the tenth": ([GS, gs("401915", 1)], {8, 9}),
    "GS melodic tenth part": ([GS, gs("401015", 0)], set()),
    "GS bank 127 is the MT-32's sounds": ([GS, *bank(8, 127)], {9}),
    "XG drum bank": ([GM, XG, *bank(8, 127)], {8, 9}),
    "XG effects kit": ([XG, *bank(10, 126)], {9, 10}),
    "XG without its reset": (bank(8, 127), {8, 9}),
    "XG part mode": ([XG, sysex("43104c080a0702")], {9, 10}),
    "XG melodic tenth part": ([XG, *bank(9, 0)], set()),
    "GM2 drum bank": ([GM2, *bank(10, 120)], {9, 10}),
    "GM2 melodic tenth channel": ([GM2, *bank(9, 121)], set()),
    "a bank with no program after it": ([XG, bank(8, 127)[0]], {9}),
    "a reset that stands after the settings": ([gs("401a15", 1), GS], {9, 10}),
    "MPE lower zone": (zone(0, 15), set()),
    "MPE upper zone": (zone(15, 6), set()),
    "MPE zone short of the tenth": (zone(0, 8), {9}),
    "MPE zone switched off": (zone(0, 15) + zone(0, 0), {9}),
    "a bend range is no zone": ([(0, "b06500"), (0, "b06400"), (0, "b0060c")], {9}),
}


@pytest.mark.parametrize("kind", SETUPS)
def test_drums_are_where_the_set_up_puts_them(kind):
    setup, drums = SETUPS[kind]
    melody = read_melody(midi(setup, *BAND))
    assert {note.channel for note in melody} == set(CHANNELS) - drums


def test_a_channel_is_drums_only_while_it_is_set_so():
    setup = [XG, *bank(3, 127, tick=960), *bank(3, 0, tick=2400)]
    melody = read_melody(midi(setup, tune_keys(channel=3)))
    assert [note.pitch for note in melody] == PITCHES[:2] + PITCHES[5:]


def test_each_port_has_its_own_set_up():
    second = [(0, "ff210101"), XG, *bank(0, 127), *tune_keys(shift=-20)]
    assert [note.pitch for note in read_melody(midi(tune_keys(), second))] == PITCHES


def test_drums_alone_are_told_so_and_can_be_chosen():
    file = midi([XG, *bank(3, 127), *tune_keys(channel=3)])
    with pytest.raises(MusicError, match="only drum notes; choose channel 3"):
        read_melody(file)
    assert len(read_melody(file, channel=3)) == len(PITCHES)


def handed_round(ticks_apart):
    notes = ((50 + k, k // 15 * 960 + k % 15 * ticks_apart, 1 + k % 15) for k in range(30))
    return [e for pitch, t, channel in notes for e in keys((pitch, t, t + 50), channel=channel)]


def test_mpe_playing_is_known_without_its_set_up_but_a_band_is_not_taken_for_it():
    assert len(read_melody(midi(handed_round(60)))) == 30
    assert len(read_melody(midi(handed_round(0)))) == 28
    assert len(read_melody(midi([(0, "c128"), (0, "c249"), *handed_round(60)]))) == 28


def test_an_mpe_keyboard_is_followed_and_saved_on_every_channel():
    editor, strike = MelodyEditor(midi(tune_keys())), mido.Message("note_on", channel=9, note=62)
    assert editor.feed(strike, 0) is None
    for _, data in zone(0, 15):
        editor.feed(mido.Message.from_hex(data), 0)
    editor = copy.copy(editor)
    assert editor.feed(strike, 1).status == "match"
    editor.save(saved := io.BytesIO())
    assert [note.pitch for note in read_melody(saved)] == [62]


SWITCHES = keys((12, 0, 10), (14, 950, 960), (22, 1900, 1910))


@pytest.mark.parametrize("tracks", [[SWITCHES + tune_keys()], [SWITCHES, tune_keys()]])
def test_key_switches_are_left_out_with_a_warning_and_stay_in_the_file(tracks):
    with pytest.warns(MusicWarning, match=r"3 notes far below the piano \(C0, D0, Bb0\)"):
        editor = MelodyEditor(midi(tune_keys()), midi(*tracks))
    assert [note.pitch for note in editor.take] == PITCHES
    editor.delete_note(0)
    editor.save(saved := io.BytesIO())
    saved.seek(0)
    assert {12, 14, 22} < {m.note for m in mido.MidiFile(file=saved) if m.type == "note_on"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("low", [[21, 23], [19, 31, 43, 55], [17, 19, 21, 23, 24, 36, 48, 55]])
def test_a_pianos_lowest_keys_and_a_bass_that_reaches_below_them_are_notes(low):
    bass = keys(*((pitch, 100 * k, 100 * k + 90) for k, pitch in enumerate(low)))
    assert len(read_melody(midi(bass + tune_keys()))) == len(low) + len(PITCHES)
