"""Counts, times and bars in words. Reports and diffs share them, and they need no numba."""

from ddtw_music._model import Place


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def clock_time(seconds: float, decimals: int = 1) -> str:
    """Minutes and seconds: 65.2 is 1:05.2."""
    minutes, rest = divmod(round(max(seconds, 0.0), decimals), 60)
    return f"{minutes:.0f}:{rest:0{decimals + 3 if decimals else 2}.{decimals}f}"


def ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(0 if 10 < number % 100 < 14 else number % 10, "th")
    return f"{number}{ending}"


def bars_name(first: int, last: int) -> str:
    return f"bar {first}" if first == last else f"bars {first}–{last}"


def bars_between(start: Place, end: Place) -> str:
    """Such as "bars 9–12 (2nd time)"."""
    if start.repetition != end.repetition and (start.repetition or start.bar >= end.bar):
        return f"bar {start.bar}{time_through(start)} to bar {end.bar}{time_through(end)}"
    return bars_name(start.bar, end.bar) + time_through(start)


def place_name(place: Place) -> str:
    return f"bar {place.bar}{time_through(place)}, beat {round(place.count + 1e-6, 2):g}"


def time_through(place: Place) -> str:
    """Such as " (2nd time)", or nothing the first time."""
    return f" ({ordinal(place.repetition + 1)} time)" if place.repetition else ""
