"""One choice of attempt, bars and hand governs the score, the roll, the list and the sound."""

from dataclasses import replace

from ddtw_music import Melody, compare, read_melody
from ddtw_music._model import timeline_of
from ddtw_music._report import find_progress
from ddtw_music._view import render_page
from tests.music.parts.band import midi, trio
from tests.music.view.takes import changed, played, tune, two_hands
from tests.music.view.test_sheet import looks, loop, show, tones

LINE = tune(96)


def listed(roll):
    roll.ask("0")
    return roll.page.locator(".ddtw-mistakes small").all_text_contents()


def programme(roll, what):
    """Press a button, and give the pitches that it is to play and how long they last."""
    roll.ask("(roll.player.play = (_, each) => { window.given = each; }, window.given = null)")
    roll.ask("(roll.player.time = () => 0, 0)")
    roll.click_button(what)
    return roll.ask("given && [given.notes.map(note => note.pitch), given.to - given.from]")


def pitches(notes):
    return [note.pitch for note in notes]


def choose_attempt(roll, value):
    roll.page.get_by_label("Attempt", exact=True).select_option(value)


def test_an_attempt_governs_the_sound_the_loop_and_the_roll(roll):
    show(roll, "rehearsal")
    first, second = changed(LINE[:32], at5=1, at20=2), changed(LINE[:32], at5=1)
    heard, seconds = programme(roll, "Take")
    assert heard == pitches([*second[:16], *LINE[16:64]]) and seconds < 0.6 * 64 + 1.5
    choose_attempt(roll, "0")
    assert programme(roll, "Take")[0] == pitches(first)
    assert programme(roll, "Reference")[0] == pitches(LINE[:32])
    loop(roll, 6, 6)
    assert programme(roll, "Take")[0] == pitches(first[20:24])
    choose_attempt(roll, "1")
    assert programme(roll, "Take")[0] == pitches(second[20:24])
    loop(roll, 12, 12)
    assert programme(roll, "Take") is None
    assert "nothing to play in attempt 2, bar 12" in roll.text("[role=status]")

    roll.click_button("Show all")
    roll.press("v", "0")
    wrong = roll.spot("note.what && note.attempt == 0 && note.partner.written.index == 20")
    choose_attempt(roll, "all")
    red = roll.colour_at(*wrong)
    choose_attempt(roll, "latest")
    assert red == "#d23b0f" != roll.colour_at(*wrong)


def test_bars_and_a_hand_govern_the_score_and_the_list(roll):
    duet = two_hands(48)
    take = changed(duet, at0=1, at7=1, at40=1)
    assert [duet[k].id >= 48 for k in (0, 7, 40)] == [True, False, False]
    roll.open(compare(duet, take).to_html(), on_roll=False)
    assert len(listed(roll)) == 3
    roll.page.get_by_label("Hands").select_option("right")
    assert [line[:5] for line in listed(roll)] == ["bar 2", "bar 7"]
    assert looks(roll)[0] == "unpaired" and len(roll.marks("wrong")) == 2
    loop(roll, 1, 3)
    assert "1 mistake in bars 1–3, the right hand" in roll.text(".ddtw-list")
    assert len(roll.marks("wrong")) == 1
    roll.click_button("Show all")
    assert len(listed(roll)) == 3


def test_a_selected_mistake_wins_over_an_old_loop(roll):
    take = changed(LINE[:48], at41=1)
    roll.open(compare(LINE[:48], played(take)).to_html(), on_roll=False)
    loop(roll, 1, 2)
    roll.head(41).click(force=True)
    assert programme(roll, "Take")[0] == pitches(take[39:])


def test_loop_pressed_after_typing_bars_loops_them_and_pressed_again_stops(roll):
    show(roll, "score")
    switch = roll.page.get_by_role("button", name="Loop")
    roll.page.get_by_label("First bar").fill("3")
    roll.page.get_by_label("Last bar").fill("4")
    for expected in "true", "false", "true":
        switch.click()
        assert switch.get_attribute("aria-pressed") == expected


def test_a_loop_plays_the_time_through_that_has_the_mistake(roll):
    score = read_melody(b"X:1\nM:4/4\nL:1/4\nK:C\n|:CDEF|GABc|dcBA|GFED:|C4|]\n")
    take = changed(score, at5=1)
    roll.open(compare(score, take).to_html(), on_roll=False)
    loop(roll, 2, 2)
    assert programme(roll, "Take")[0] == pitches(take[4:8])
    take = changed(score, at5=1, at6=1, at21=-1)
    roll.open(compare(score, take).to_html(), on_roll=False)
    loop(roll, 2, 2)
    roll.page.locator(".ddtw-mistakes button", has_text="2nd time").click()
    assert programme(roll, "Take")[0] == pitches(take[20:24])


def test_a_note_that_is_tied_into_the_loop_sounds(roll):
    score = read_melody(b"X:1\nM:4/4\nL:1/4\nK:C\nCDEF-|F2AB|cBAG|]\n")
    roll.listen()
    roll.open(compare(score, score).to_html(), on_roll=False)
    loop(roll, 2, 2)
    roll.click_button("Take")
    assert tones(roll, 3)[0] == [65, 69, 71]
    roll.click_button("Take")
    assert programme(roll, "Reference") == [[65, 69, 71], 2]


def test_an_extra_note_is_drawn_in_the_bar_that_the_list_names(roll):
    line = tune(64)
    line = Melody([n for n in line if n.beat % 4 != 0 or not n.beat], timeline=timeline_of(line))
    extras = [
        replace(line[0], pitch=40, onset=2 * bar + lead, duration=0.05, id=100 + bar)
        for bar in range(1, 16)
        for lead in [(-0.2, -0.03, 0.1)[bar % 3]]
    ]
    roll.open(compare(line, Melody([*line, *extras]), voice="all").to_html(), on_roll=False)
    drawn = roll.ask(
        """(bars => [...roll.sheet.marks.extras].map(([note, { x, system }]) => [
          parseInt(note.where.slice(4)),
          1 + bars.findIndex((bar) => bar.system == system && bar.left <= x && x <= bar.right),
        ]))(roll.sheet.layout.systems.flatMap((system) => system.bars))"""
    )
    assert len(drawn) == 15 and [named for named, _ in drawn] == [bar for _, bar in drawn]


def test_each_attempt_has_its_own_passages_to_practise(roll):
    first = changed(LINE[:48], at5=1, at7=1)
    second, third = changed(LINE[:48], at37=1, at42=1), LINE[:24]
    roll.open(compare(LINE, played([*first, *second, *third])).to_html(), on_roll=False)
    assert "Practise bars 10–11" in roll.text(".ddtw-passages")
    assert listed(roll)[0].endswith("failed 1 of 2")
    choose_attempt(roll, "0")
    passages = roll.text(".ddtw-passages")
    assert "Practise bar 2 (2 mistakes)" in passages and "bars 10–11" not in passages


def test_one_part_is_shown_alone_and_a_unison_is_marked_in_its_own(roll):
    flute, horn, tuba = trio()
    horn = horn.playing([*horn.without(10).notes, flute.notes[10]])
    take = [flute.with_pitch(3, 70), horn.without(10), tuba]
    roll.open(compare(midi([flute, horn, tuba]), midi(take)).to_html(), on_roll=False)
    assert [line.partition(",")[0] for line in listed(roll)] == ["Flute · bar 1", "Horn · bar 3"]
    roll.page.get_by_label("Part").select_option("Horn")
    assert "1 mistake in Horn" in roll.text(".ddtw-list") and roll.marks("wrong") == []
    assert programme(roll, "Take")[0] == [pitch for _, pitch, _ in take[1].notes]
    assert roll.ask("new Set(roll.scene.between(0, 99).map(note => note.partName)).size") == 1
    roll.page.get_by_label("Part").select_option("Flute")
    assert "missing" not in looks(roll).values()


def test_a_missing_part_shown_alone_is_said_not_to_be_played(roll):
    roll.open(compare(midi(trio()), midi(trio()[:2])).to_html())
    roll.page.get_by_label("Part").select_option("Tuba")
    assert "in Tuba, which is not played" in roll.text(".ddtw-list")


def test_progress_is_marked_in_the_list_and_on_the_score(roll):
    earlier, later = (
        compare(LINE, played(changed(LINE, **slips)))
        for slips in ({"at5": 1, "at20": 1}, {"at20": 1, "at50": 1})
    )
    progress = find_progress(earlier._assessment, later._assessment)
    roll.open(render_page(later, since=progress), on_roll=False)
    assert "1 fixed, 1 still wrong, 1 new" in roll.text(".ddtw-words")
    assert [line.rpartition(" · ")[2] for line in listed(roll)] == ["still wrong", "new"]
    assert "bar 2, beat 2" in roll.text(".ddtw-fixes") and looks(roll)[5] == "match"
