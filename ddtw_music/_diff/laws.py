"""The rules by which one edit changes many notes: transposed, shifted, quantised, made louder.

For each aspect of a note there is a function that proposes rules for some changed notes. A rule is
only ever told of the notes that it holds for.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from statistics import median
from typing import NamedTuple

from ddtw_music._diff.tones import BEAT, SLACK, Kept
from ddtw_music._diff.wording import Wording, interval, listed
from ddtw_music._model import Sign

# The parts of a beat that notes are quantised to, from the coarsest.
GRIDS = {
    **{1: "quarter notes", 2: "eighths", 3: "eighth triplets", 4: "sixteenths"},
    **{6: "sixteenth triplets", 8: "thirty-seconds", 12: "thirty-second triplets"},
    16: "sixty-fourths",
}
_LOUDEST = 127
_LEAST_SCALING = 0.02  # of lengths; less is told as the time that it comes to


class Law(NamedTuple):
    kind: str
    words: str
    holds: Callable[[Kept], bool]
    grid: int = 0  # of a quantising, in units
    concerns: Callable[[Kept], bool] | None = None  # the notes that it speaks of, if not all
    is_rule: bool = True  # or else it only sums up notes that changed each in its own way


class Aspect(NamedTuple):
    """One way in which a note can change."""

    name: str
    field: str  # of a tone
    amount: Callable[[Kept], Hashable]  # false where it has not changed
    laws: Callable[[Sequence[Kept], Wording], Iterator[Law]]  # the plainest first
    of_one: Callable[[Kept, Wording], str]  # the words for one note, after its name
    of_many: Callable[[Sequence[Kept], Wording], str] | None = None  # for many that follow no rule


def _commonest(values: Iterator[int]) -> int:
    return Counter(values).most_common(1)[0][0]


def _interval(each: Kept) -> int:
    return each.new.pitch - each.old.pitch


def _pitch_laws(kept: Sequence[Kept], say: Wording) -> Iterator[Law]:
    step = _commonest(map(_interval, kept))
    old, new = next(each for each in kept if _interval(each) == step)
    names = say.old_name(old), say.new_name(new)

    def holds(each: Kept) -> bool:
        return _interval(each) == step

    for octave in (128,) if old.drum else (128, 12):

        def concerns(each: Kept, octave: int = octave) -> bool:
            return (each.old.pitch - old.pitch) % octave == 0

        if all(map(concerns, kept)) or old.drum:
            words = " is now ".join(n.rstrip("-0123456789") if octave == 12 else n for n in names)
            yield Law("pitch", words, partial(_both, concerns, holds), concerns=concerns)
    yield Law("transposed", f"transposed {interval(step)}", holds)


def _both(one: Callable[[Kept], bool], other: Callable[[Kept], bool], each: Kept) -> bool:
    return one(each) and other(each)


def _moved(each: Kept, say: Wording) -> str:
    way = "later" if each.shift > 0 else "earlier"
    return f"moved {say.time(each.shift, min(each.old.start, each.new.start))} {way}"


def _time_laws(kept: Sequence[Kept], say: Wording) -> Iterator[Law]:
    shift = _commonest(each.shift for each in kept)
    model = next(each for each in kept if each.shift == shift)
    yield Law("shifted", _moved(model, say), lambda each: abs(each.shift - shift) <= SLACK)
    if abs(shift) > 2 * say.rounding > 0:
        words, reach = f"{_moved(model, say)}, to within a tick", say.rounding + SLACK
        yield Law("shifted", words, lambda each: abs(each.shift - shift) <= reach)
    for parts, name in GRIDS.items():

        def holds(each: Kept, grid: int = BEAT // parts) -> bool:
            return is_on(grid, each.new.start) and 2 * abs(each.shift) <= grid + SLACK

        yield Law("quantised", f"quantised to {name}", holds, BEAT // parts)


def is_on(grid: int, time: int) -> bool:
    return (time + SLACK) % grid <= 2 * SLACK


def _retimed(kept: Sequence[Kept], say: Wording) -> str:
    shifts = {new.start - old.start for old, new in kept}
    return f"moved {_up_to(shifts, 'earlier', 'later', kept, say)}"


def _up_to(amounts: set[int], less: str, more: str, kept: Sequence[Kept], say: Wording) -> str:
    least, most = min(amounts), max(amounts)
    way = " or ".join([less] * (least < 0) + [more] * (most > 0))
    return f"{way} by up to {say.time(max(-least, most), kept[0].new.start)}"


def _growth(each: Kept) -> int:
    return each.new.length - each.old.length


def _longer(each: Kept, say: Wording) -> str:
    way = "lengthened" if _growth(each) > 0 else "shortened"
    return f"{way} by {say.time(_growth(each), each.new.start)}"


def _length_laws(kept: Sequence[Kept], say: Wording) -> Iterator[Law]:
    growth = _commonest(map(_growth, kept))
    model = next(each for each in kept if _growth(each) == growth)
    yield Law("length", _longer(model, say), lambda each: abs(_growth(each) - growth) <= SLACK)
    length = _commonest(each.new.length for each in kept)
    words = f"lengths set to {say.time(length, kept[0].new.start)}"
    yield Law("length", words, lambda each: abs(each.new.length - length) <= SLACK)
    longest = max(kept, key=lambda each: each.old.length)
    if longest.old.length and abs(_growth(longest)) > _LEAST_SCALING * longest.old.length:
        ratio, reach = longest.new.length / longest.old.length, 2 * say.rounding + SLACK
        yield Law(
            "length",
            f"lengths scaled to {ratio:.0%}",
            lambda each: abs(each.new.length - ratio * each.old.length) <= reach,
        )


def _relengthened(kept: Sequence[Kept], say: Wording) -> str:
    growths = {new.length - old.length for old, new in kept}
    return _up_to(growths, "shortened", "lengthened", kept, say)


def _gain(each: Kept) -> int:
    return each.new.velocity - each.old.velocity


def _louder(gain: float) -> str:
    return "louder" if gain > 0 else "softer"


def _velocity_laws(kept: Sequence[Kept], say: Wording) -> Iterator[Law]:
    free = [each for each in kept if 1 < each.new.velocity < _LOUDEST] or kept

    def becomes(each: Kept, velocity: float, reach: float = 0.0) -> bool:
        return abs(each.new.velocity - min(max(velocity, 1), _LOUDEST)) <= reach

    gain = _commonest(map(_gain, free))
    words = f"{_louder(gain)} by {abs(gain)}"
    yield Law("velocity", words, lambda each: becomes(each, each.old.velocity + gain))
    level = _commonest(each.new.velocity for each in kept)
    yield Law("velocity", f"velocity set to {level}", lambda each: becomes(each, level))
    ratio = median(each.new.velocity / max(each.old.velocity, 1) for each in free)
    words = f"{_louder(ratio - 1)} by {abs(ratio - 1):.0%}"
    yield Law("velocity", words, lambda each: becomes(each, ratio * each.old.velocity, 1.25))


def _one_louder(each: Kept, say: Wording) -> str:
    return f"{_louder(_gain(each))} (velocity {each.new.velocity}, was {each.old.velocity})"


def _reshaded(kept: Sequence[Kept], say: Wording) -> str:
    gains = {new.velocity - old.velocity for old, new in kept}
    least, most = min(gains), max(gains)
    if least < 0 < most:
        return f"velocities changed by {least} to +{most}"
    low, high = sorted((abs(least), abs(most)))
    return f"{_louder(most)} by {low} to {high}"


def _marked(each: Kept, say: Wording) -> str:
    old, new = each.old.signs, each.new.signs
    return listed(
        f"{listed(str(sign.name).lower() for sign in Sign(signs))} {verb}"
        for verb, signs in (("added", new & ~old), ("removed", old & ~new))
        if signs
    )


def _drummed(each: Kept, say: Wording) -> str:
    return "now played as drums" if each.new.drum else "no longer played as drums"


def _alike(
    name: str,
    field: str,
    amount: Callable[[Kept], Hashable],
    of_one: Callable[[Kept, Wording], str],
) -> Aspect:
    """An aspect whose only rule is that the notes changed in the same way."""

    def laws(kept: Sequence[Kept], say: Wording) -> Iterator[Law]:
        usual = Counter(map(amount, kept)).most_common(1)[0][0]
        model = next(each for each in kept if amount(each) == usual)
        yield Law(name, of_one(model, say), lambda each: amount(each) == usual)

    return Aspect(name, field, amount, laws, of_one)


PITCH = Aspect(
    "pitch", "pitch", _interval, _pitch_laws, lambda k, say: f"is now {say.new_name(k.new)}"
)
TIME = Aspect("time", "start", lambda k: abs(k.shift) > SLACK, _time_laws, _moved, _retimed)
LENGTH = Aspect(
    "length", "length", lambda k: abs(_growth(k)) > SLACK, _length_laws, _longer, _relengthened
)
VELOCITY = Aspect("velocity", "velocity", _gain, _velocity_laws, _one_louder, _reshaded)
ORNAMENT = _alike(
    "ornament",
    "signs",
    lambda k: k.old.signs != k.new.signs and (k.old.signs, k.new.signs),
    _marked,
)
DRUMS = _alike("drums", "drum", lambda each: each.new.drum - each.old.drum, _drummed)
NOTE_ASPECTS = (PITCH, TIME, LENGTH, VELOCITY, ORNAMENT, DRUMS)
