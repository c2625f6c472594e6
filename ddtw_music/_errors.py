"""What the library raises and warns about."""


class MusicError(ValueError):
    """A file, option or edit that can't be used. The message says what, where and what to do."""


class MusicWarning(UserWarning):
    """Something was repaired or assumed, and the notes may not be what the user meant."""
