"""What would change pitch, time or order, and is not followed, is named in a warning."""

import pytest

from ddtw_music import MusicWarning
from tests.music.sources.helpers import abc, head, kern, mei, musicxml, words
from tests.music.sources.helpers import mei_bar as bar
from tests.music.sources.helpers import mei_note as n

C = head("C4")
EQUATION = "<metronome><beat-unit>half</beat-unit><beat-unit>quarter</beat-unit></metronome>"
BEATS = '<attributes><measure-style><beat-repeat type="start"/></measure-style></attributes>'


def notated(mark):
    return musicxml([head("C4", after=f"<notations>{mark}</notations>")])


def signed(sign):
    return mei(bar(n("c4"), signs=sign))


TOLD = {
    "bar 1: a dal segno with no segno": abc("C4!D.S.!|"),
    "bar 2: the jump in 'Minuet da capo'": musicxml([C, C + words("Minuet da capo")]),
    "bar 1: the microtone": musicxml([C.replace("<alter>0", "<alter>0.5")]),
    "bar 1: a glissando": notated('<glissando type="start"/>'),
    "bar 1: a bend": notated("<technical><bend><bend-alter>2</bend-alter></bend></technical>"),
    "attack": musicxml([C.replace("<note>", '<note attack="6">')]),
    "make-time": musicxml([head("D4", 0).replace("<grace", '<grace make-time="6"') + C]),
    "<swing>": musicxml(["<sound><swing><first>2</first></swing></sound>" + C]),
    "time-only of a tempo": musicxml(['<sound tempo="60" time-only="2"/>' + C]),
    "equal to another": musicxml(
        [f"<direction><direction-type>{EQUATION}</direction-type></direction>{C}"]
    ),
    "<beat-repeat>": musicxml([C, BEATS + head("rest")]),
    "out of step": musicxml([C, C, C], [head("C4", 6), '<sound tempo="60"/>' + head("C4", 6)]),
    "line 6: a macro": abc("m: ~n2 = o/n/m/n/\n~C2|"),
    "symbols": abc("C4|\ns: !D.C.!|"),
    "%%abc-include": "%%abc-include more.abh\n\n" + abc("C|"),
    "%%transpose": abc("%%transpose 2\nC|"),
    "instrument=": abc("V:1 instrument=_B\nC|"),
    "K:H": abc("[K:Hm] C|"),
    "L:x": abc("[L:x] C|"),
    "an octave line": abc("!8va(!C!8va)!|"),
    "repeats bars": abc("C4|!repeatbar!x4|"),
    "overlay in brackets": abc("(&C4|D4&E4|F4&)|"),
    "after a chord": abc("[CE G|"),
    "'!GA!' was skipped": abc("CD!GA!B|"),
    "for want of a P:B": "X:1\nP:AB\nK:C\nP:A\nC|",
    "for want of a section B": kern("**kern", "*>[A,B]", "*>A", "4c", "*-"),
    "line 2: the unknown length": kern("**kern", "c", "4d", "*-"),
    "line 2: a glissando": kern("**kern", "4cH", "4gh", "*-"),
    "mens spine": kern("**kern **mens", "4c sd", "*- *-"),
    "filter transpose": "!!!filter: transpose -k g\n" + kern("**kern", "4c", "*-"),
    "the microtone": mei(bar(n("c4", 1, 'accid="1qs"'))),
    "a glissando": signed('<gliss tstamp="1"/>'),
    "<cpMark>": signed('<cpMark tstamp="1"/>'),
    "coll'ottava": signed('<octave dis="8" coll="coll" tstamp="1" tstamp2="0m+4"/>'),
    "lacks its end": signed('<octave dis="8" tstamp="1"/>'),
    "<tie>": signed('<tie tstamp="1" tstamp2="0m+3"/>'),
    "<tupletSpan>": signed('<tupletSpan num="3" tstamp="1" tstamp2="0m+2"/>'),
    "<novel>": mei(bar(n("c4") + f"<novel>{n('d4')}</novel>")),
    "original is not": mei(bar(n("c4")), '<measure copyof="#gone"/>'),
    "no ratio": mei(bar(n("c4", 8, 'tuplet="i1"'))),
    "only in ticks": mei(bar('<note pname="c" dur.ppq="3"/>')),
    "a tstamp that": mei(bar(n("c4")), bar(n("c4", 4, 'tstamp="3"'))),
    "trans.diat": mei(bar(n("c4")), definition='trans.diat="-1"'),
    "<expansion>": mei('<expansion plist="#gone"/>', bar(n("c4"))),
}


@pytest.mark.parametrize("what", TOLD)
def test_it_is_named(read, what):
    with pytest.warns(MusicWarning) as told:
        read(TOLD[what])
    assert [what in str(each.message) for each in told] == [True]


def test_many_of_a_kind_give_one_warning(read):
    with pytest.warns(MusicWarning) as told:
        read(musicxml([C.replace("<alter>0", "<alter>0.5")] * 4))
    assert [str(each.message).endswith("here and in 3 more places") for each in told] == [True]


@pytest.mark.filterwarnings("error::ddtw_music.MusicWarning")
def test_a_slight_attack_is_no_other_rhythm(read):
    assert len(read(musicxml([C.replace("<note>", '<note attack="1">')]))) == 1
