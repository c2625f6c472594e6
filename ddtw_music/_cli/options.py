"""The arguments and options that several commands share, and reading the files they name."""

import functools
import inspect
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypedDict, cast

import typer

from ddtw_music._errors import MusicError

if TYPE_CHECKING:
    from ddtw_music._model import Melody, Selection


class Format(StrEnum):
    text = "text"
    json = "json"
    csv = "csv"


class Voice(StrEnum):
    auto = "auto"
    top = "top"
    all = "all"


class Hand(StrEnum):
    left = "left"
    right = "right"


class Encoding(StrEnum):
    chords = "chords"
    notes = "notes"
    frames = "frames"
    intervals = "intervals"


def _both(help: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="What is compared")


def _one(help: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="For one side alone")


# The reader names what is wrong with a file better than the parser would, so `readable` is off.
ReferenceArgument = Annotated[
    Path,
    typer.Argument(
        metavar="REFERENCE",
        readable=False,
        help="How it should go: MIDI, MusicXML, ABC, Humdrum or MEI.",
    ),
]
TakeArgument = Annotated[
    Path, typer.Argument(metavar="TAKE", readable=False, help="What was played.")
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]

BarsOption = Annotated[str | None, _both("Only these bars of the reference are owed.", "N|N-M")]
HandOption = Annotated[Hand | None, _both("Only this hand of the reference is owed.")]
TrackOption = Annotated[str | None, _both("Only this track or part; see `info`.", "NAME|N")]
ChannelOption = Annotated[int | None, _both("Only this MIDI channel; see `info`.", "N")]
VoiceOption = Annotated[
    Voice,
    _both(
        "auto: all notes, but against a single line the accompaniment is not judged. "
        "top: the top lines. all: every note."
    ),
]
EncodingOption = Annotated[
    Encoding,
    _both(
        "What the distance counts: notes with each chord's in pitch order, notes as struck, "
        "each 10 ms, or each step between notes."
    ),
]
TransposeOption = Annotated[str, _both("Semitones to add to the take, or auto.", "auto|N")]

# A take is nearly always a file of one piece, so the plain flag is the reference's.
TuneOption = Annotated[str | None, _one("The reference's tune, in a file of several.", "NAME|N")]
TakeTuneOption = Annotated[str | None, _one("The take's tune, in a file of several.", "NAME|N")]
ReferenceTrackOption = Annotated[str | None, _one("--track for the reference.", "NAME|N")]
TakeTrackOption = Annotated[str | None, _one("--track for the take.", "NAME|N")]
ReferenceChannelOption = Annotated[int | None, _one("--channel for the reference.", "N")]
TakeChannelOption = Annotated[int | None, _one("--channel for the take.", "N")]
ReferenceVoiceOption = Annotated[Voice | None, _one("--voice for the reference.")]
TakeVoiceOption = Annotated[Voice | None, _one("--voice for the take.")]
ReferenceTransposeOption = Annotated[int, _one("Semitones to add to the reference.", "N")]
TakeTransposeOption = Annotated[str | None, _one("The same as --transpose.", "auto|N")]


class Keywords(TypedDict):
    """For `compare` and `MelodyEditor`, on melodies that `Choice.read` gave."""

    voice: Literal["auto", "all"]
    encoding: str
    transpose: int | Literal["auto"]


@dataclass(frozen=True)
class Choice:
    """Which notes of a file to use."""

    track: int | str | None
    channel: int | None
    voice: Voice
    tune: str | None = None
    bars: tuple[int, int] | None = None
    hand: Hand | None = None

    def read(self, path: Path) -> "Melody":
        from ddtw_music._sources import read_melody

        return read_melody(path, **asdict(self.for_reader()))

    def read_or_typed(self, argument: Path) -> "Melody":
        """A file, or else two or more notes in quotes."""
        if not re.match(r"\s*([A-Ga-g][#♯b♭]*-?\d|\d+)[\s,]+\S", str(argument)):
            return self.read(argument)
        from ddtw_music._corpus import typed_melody, typed_words
        from ddtw_music._sources import read_melody

        words = typed_words(str(argument))
        return read_melody(typed_melody(words) if words else argument, **asdict(self.for_reader()))

    def for_reader(self) -> "Selection":
        from ddtw_music._model import Selection

        voice: Literal["top", "all"] = "top" if self.voice == Voice.top else "all"
        hand = cast("Literal['left', 'right'] | None", self.hand and self.hand.value)
        return Selection(self.track, self.channel, voice, self.tune, self.bars, hand)


@dataclass(frozen=True)
class Choices:
    reference: Choice
    take: Choice
    keywords: Keywords


def _choices(
    *,
    bars: BarsOption = None,
    hand: HandOption = None,
    track: TrackOption = None,
    channel: ChannelOption = None,
    voice: VoiceOption = Voice.auto,
    encoding: EncodingOption = Encoding.chords,
    transpose: TransposeOption = "0",
    reference_track: ReferenceTrackOption = None,
    take_track: TakeTrackOption = None,
    reference_channel: ReferenceChannelOption = None,
    take_channel: TakeChannelOption = None,
    reference_voice: ReferenceVoiceOption = None,
    take_voice: TakeVoiceOption = None,
    reference_transpose: ReferenceTransposeOption = 0,
    take_transpose: TakeTransposeOption = None,
    tune: TuneOption = None,
    take_tune: TakeTuneOption = None,
) -> Choices:
    def side(own_track: str | None, own_channel: int | None, own_voice: Voice | None) -> Choice:
        channel_number = channel if own_channel is None else own_channel
        return Choice(own_track or track, channel_number, own_voice or voice)

    reference = side(reference_track, reference_channel, reference_voice)
    reference = replace(reference, tune=tune, bars=parse_bars(bars), hand=hand)
    take = replace(side(take_track, take_channel, take_voice), tune=take_tune)
    voices = {reference.voice, take.voice}
    shift = parse_transpose(take_transpose or transpose)
    keywords = Keywords(
        voice="auto" if Voice.auto in voices and Voice.all not in voices else "all",
        encoding=encoding.value,
        # Moving the reference up is moving the take down.
        transpose=shift if shift == "auto" else shift - reference_transpose,
    )
    return Choices(reference, take, keywords)


def output_option(help: str) -> Any:
    return typer.Option(help=help, metavar="FILE", rich_help_panel="Files to write")


def comparing(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that say what is compared, as its first argument, a `Choices`."""
    shared = inspect.signature(_choices).parameters
    _, *own = inspect.signature(command).parameters.values()

    @functools.wraps(command)
    def run(**given: Any) -> None:
        command(_choices(**{name: given.pop(name) for name in shared}), **given)

    # typer reads a command's options from these two.
    run.__signature__ = inspect.Signature([*own, *shared.values()])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in (*own, *shared.values())}
    return run


def parse_transpose(text: str) -> int | Literal["auto"]:
    try:
        return "auto" if text == "auto" else int(text)
    except ValueError:
        raise MusicError(f"--transpose takes auto or a number of semitones, not {text!r}") from None


def parse_bars(text: str | None) -> tuple[int, int] | None:
    """Also with the dash that the report prints, so that a range can be pasted."""
    if text is None:
        return None
    if not (found := re.fullmatch(r"\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9})\s*)?", text)):
        raise MusicError(f"--bars takes a bar or a range, such as 9-16, not {text!r}")
    return int(found[1]), int(found[2] or found[1])


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    """Before any work: refuse an output that is an input or another output, or has no folder."""
    taken = dict.fromkeys(inputs, "an input")
    for output in filter(None, outputs):
        for other, role in taken.items():
            if _same_file(output, other):
                raise MusicError(f"{output}: this is also {role}; choose another file to write")
        if output.is_dir():
            raise MusicError(f"{output}: this is a folder; name a file to write")
        if not output.parent.is_dir():
            raise MusicError(f"{output}: there is no folder {output.parent} to write it in")
        taken[output] = "another output"


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
