"""Importing a package that only some users install."""

from collections.abc import Iterator
from contextlib import contextmanager

from ddtw_music._errors import MusicError


class MissingExtra(MusicError, ImportError):
    """An `ImportError` to a program, and a one-line refusal to the command."""


@contextmanager
def importing(package: str, purpose: str) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise MissingExtra(
            f"{purpose} needs {package}, which can't be imported ({error}); "
            f"install it with: pip install {package}"
        ) from error
