import pytest

from ddtw_music._cli import main
from tests.music.sources.helpers import BACKUP, abc, head, midi, musicxml, named, tune_keys, written

BAND = midi(
    [named(b"Song")],
    [named(b"Flute\x1b[2J"), *tune_keys()],
    tune_keys(channel=1, shift=-12) + tune_keys(channel=9),
)


@pytest.fixture
def info(tmp_path, capsys):
    def run(content, *options):
        assert main(["info", str(written(tmp_path, content)), *options]) == 0
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    return run


def test_info_lists_each_channel_of_each_track_and_what_is_compared(info):
    assert info(BAND)[2:7] == [
        "track channel name notes range compared",
        "0 Song 0 no",
        "1 0 Flute [2J 8 C4–A4 yes",
        "2 1 8 C3–A3 yes",
        "2 9 8 C4–A4 no (drums)",
    ]
    assert "2 1 8 C3–A3 no" in info(BAND, "--track", "flute")


def test_info_lists_parts_tunes_and_a_file_of_drums(info):
    assert "0 Flûte 1 C4–C4 yes" in info(musicxml([head("C4")]))
    assert info(abc("C") + "\nX:2\nT:Jig\nK:C\nD", "--tune", "2")[-2:] == [
        "1 Café",
        "2 Jig shown above",
    ]
    assert "--channel 9" in info(midi(tune_keys(channel=9)))[-1]


def test_a_refused_file_gets_status_2_and_one_line(data, tmp_path, capsys):
    for path in *(data / "awkward/refused").iterdir(), tmp_path, tmp_path / "absent.mid":
        assert main(["info", str(path)]) == 2
        output = capsys.readouterr()
        assert not output.out
        assert [str(path) in line for line in output.err.splitlines()] == [True]


def test_info_tells_a_pianos_hands_apart(info):
    lines = info(midi([named(b"Piano"), *tune_keys()], [named(b"Piano"), *tune_keys(shift=-12)]))
    assert "bars 1–2" in lines[0]
    assert lines[3:5] == ["0 0 Piano right 8 C4–A4 yes", "1 0 Piano left 8 C3–A3 yes"]
    assert lines[-1].endswith("--track, --channel, --hand or --bars.")


def test_info_tells_a_scores_staves_apart_and_counts_unisons(info):
    upper, lower = (f"<voice>{k}</voice><staff>{k}</staff>" for k in (1, 2))
    bars = [
        head(a, after=upper) + BACKUP + head(b, after=lower)
        for a, b in (("E5", "C3"), ("C4", "C4"))
    ]
    lines = info(musicxml(bars, attributes="<staves>2</staves>", title="Piano"))
    assert lines[3:5] == ["0 Piano right 2 C4–E5 yes", "1 Piano left 2 C3–C4 yes"]
    assert lines[-1].startswith("3 notes would be compared, after merging 1 unison.")


def test_info_counts_key_switches_and_they_dont_spoil_the_bars(info):
    switches = [(480 * k + 431, data) for k in range(7) for data in ("900c50", "800c00")]
    lines = info(midi(switches + tune_keys()))
    assert "bars 1–2" in lines[0]
    assert lines[3].endswith("8 of them (7 are key switches)")
