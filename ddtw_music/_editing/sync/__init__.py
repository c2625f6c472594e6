"""Taking over a new version of a file, as a few edits."""

from ddtw_music._editing.sync.sync import sync

__all__ = ["sync"]
