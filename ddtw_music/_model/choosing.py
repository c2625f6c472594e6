"""Choosing a track, a part or a tune by its number or its name."""

from ddtw_music._errors import MusicError

_MOST_LISTED = 20


def choose(choice: int | str, names: dict[int, str], word: str, what: str) -> list[int]:
    """The numbers in `names` that a number, a name or an unambiguous part of a name stands for."""
    text = str(choice).strip().casefold()
    if text.removeprefix("-").isdecimal():
        found = [number for number in names if str(number) == text]
        cause = f"{word} {text} has no notes" if word != "tune" else f"there is no tune {text}"
    else:
        found, cause = [], f"no {word} with notes is named {choice!r}"
    if isinstance(choice, str) and text and not found:
        found = [number for number, name in names.items() if name.casefold() == text]
        if not found and not text.isdecimal():
            found = [number for number, name in names.items() if text in name.casefold()]
            if len({names[number] for number in found}) > 1:
                found, cause = [], f"{choice!r} fits more than one {word}"
    if not found:
        listed = [f"{number} ({name})" if name else str(number) for number, name in names.items()]
        more = f" and {len(listed) - _MOST_LISTED} more" if len(listed) > _MOST_LISTED else ""
        raise MusicError(f"{cause}; {what}: {', '.join(listed[:_MOST_LISTED]) or 'none'}{more}")
    return found
