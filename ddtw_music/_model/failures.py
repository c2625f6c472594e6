"""Other libraries' failures, as errors of ours."""

from collections.abc import Iterator
from contextlib import contextmanager

from ddtw_music._errors import MusicError
from ddtw_music._text import clean_name


@contextmanager
def as_music_error(what: str) -> Iterator[None]:
    """They have no one error for music they can't handle, and fail with whatever they ran into."""
    try:
        yield
    except (MusicError, MemoryError):
        raise
    except Exception as error:
        cause = clean_name(str(error)) or type(error).__name__
        raise MusicError(f"{what}: {cause}") from error
