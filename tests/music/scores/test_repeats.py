import pytest
from hypothesis import given
from hypothesis import strategies as st

from ddtw_music._scores.order import BarSigns, playing_order
from tests.music.sources.helpers import abc

ORDERS = {
    "C4|:D4:|E4": "CDDE",
    "C4:|D4:|": "CCDD",
    "|:C4::D4:|": "CCDD",
    "|:C4:||:D4:|]": "CCDD",
    "|:C4::|D4": "CCCD",
    "|:C4|D4": "CD",
    "|:C4|:D4:|": "CDD",
    "|:C4|1D4:|2E4|F4||": "CDCEF",
    "|:C4|[1D4|E4:|[2F4|G4|]": "CDECFG",
    "|:C4|1,2D4:|3E4||": "CDCDCE",
    "|:C4|1,3D4:|2,4E4:|F4": "CDCECDCEF",
    "C4|1D4:|2E4||F4|1G4:|2A4||": "CDCEFGFA",
    "C4|1D4:|2E4|:F4:|": "CDCEFF",
    "C4|1D4:|2E4|F4|G4:|": "CDCEFGFG",
    "|:C4|1D4:|E4": "CDCE",
    "|:C4|1D4|2E4||": "CDCE",
    "|:C4|1D4:|1E4||": "CDCE",
    "C4|2D4||E4": "CDE",
    "|:C4|1D4||E4:|2F4||": "CDECF",
    "|:C4:|D4!fine!||E4!D.C.!|]": "CCDECD",
    "|:C4|1D4:|2E4||F4!D.C.!|]": "CDCEFCEF",
    'C4|S D4"Fine"|E4"D.S. al Fine"|]': "CDED",
    "C4!dacoda!|D4!D.C.alcoda!||O|:E4:|": "CDCEE",
    "C4|D4!D.S.!|E4": "CDE",
}


@pytest.mark.parametrize("music", ORDERS)
def test_signs_whole_or_broken_give_the_order_a_player_would_take(read, music):
    assert "".join(note.name[0] for note in read(abc(music))) == ORDERS[music]


signs = st.builds(
    BarSigns,
    start=st.booleans(),
    times=st.sampled_from([0, 0, 1, 2, 3]),
    ending=st.sampled_from([(), (), (1,), (2,), (1, 2), (3,)]),
    segno=st.booleans(),
    coda=st.booleans(),
    fine=st.booleans(),
    jump=st.sampled_from([None, None, "capo", "segno"]),
)


@given(st.lists(signs, max_size=8))
def test_any_signs_give_an_order_that_ends(bars):
    order = playing_order(bars)
    assert len(order) <= 20 * len(bars) ** 2
    assert order[:1] == [0] * bool(bars) or bars[0].ending
