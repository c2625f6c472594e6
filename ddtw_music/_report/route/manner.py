"""The findings on how the player works: one hand, restarts, and playing outside the piece."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ddtw_music._model import columns_of, origin_of
from ddtw_music._report.analysis import Analysis
from ddtw_music._report.places import passage, place_of_pair, sentence, span_in
from ddtw_music._report.route.attempts import Restart
from ddtw_music._report.values import Attempt, Finding
from ddtw_music._words import bars_name


def one_hand_findings(analysis: Analysis, attempts: Sequence[Attempt]) -> Iterator[Finding]:
    """One for each run of attempts with the same single hand."""
    for hand, group in groupby(attempts, lambda attempt: attempt.hand):
        if hand:
            own = list(group)
            notes = range(
                min(each.reference.start for each in own), max(each.reference.stop for each in own)
            )
            take = range(own[0].take.start, own[-1].take.stop)
            place = "" if len(own) == len(attempts) else f" in {passage(analysis, notes, take)}"
            yield Finding("one_hand", f"{hand.capitalize()} hand only{place}", notes, take)


def restart_findings(analysis: Analysis, restarts: Sequence[Restart]) -> Iterator[Finding]:
    for restart in restarts:
        place = place_of_pair(analysis, restart.reference.start, restart.take.start)
        text = sentence(f"{place}: {restart_words(restart)}")
        yield Finding("restart", text, restart.reference, restart.take)


def restart_words(restart: Restart) -> str:
    noun = "chord" if len(restart.reference) > restart.chords else "note"
    what = f"{restart.chords} {noun}s" if restart.chords > 1 else f"a {noun}"
    return f"went back and played {what} again"


def chosen_words(analysis: Analysis) -> str:
    """Such as "the left hand in bars 9–16", or nothing if the whole piece is owed."""
    asked, bars = origin_of(analysis.reference).selection, columns_of(analysis.reference).bar
    hand = asked.hand and f"the {asked.hand} hand"
    span = asked.bars and bars_name(asked.bars[0], min(asked.bars[1], int(bars.max())))
    return " in ".join(filter(None, (hand, span)))


def outside_findings(analysis: Analysis) -> Iterator[Finding]:
    """The take plays more than the bars or the hand that were chosen."""
    if count := analysis.pairing.outside:
        what, notes = chosen_words(analysis), f"{count:,} other note{'s' * (count > 1)}"
        text = f"Only {what} {'are' if what.startswith('bars') else 'is'} judged, not the {notes}"
        yield Finding("not_judged", text, range(len(analysis.reference)), range(len(analysis.take)))


def stray_findings(analysis: Analysis) -> Iterator[Finding]:
    """One for all of it. `take` runs from the first such note to the last."""
    if strays := analysis.pairing.strays:
        place = span_in(analysis.take, max(strays, key=len))
        place = f"{len(strays)} places, the longest {place}" if len(strays) > 1 else place
        text = f"{sum(map(len, strays)):,} notes belong nowhere in the piece ({place} in the take)"
        yield Finding("stray", text, range(0), range(strays[0].start, strays[-1].stop))


def blip_findings(analysis: Analysis) -> Iterator[Finding]:
    """A wind controller's notes between two fingerings. `take` runs from the first to the last."""
    if blips := analysis.pairing.blips:
        notes, verb = ("note", "is") if len(blips) == 1 else ("notes", "are")
        text = f"{len(blips):,} very short {notes} between fingerings {verb} not judged"
        yield Finding("blips", text, range(0), range(blips[0], blips[-1] + 1))
