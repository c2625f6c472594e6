"""Steps: making them, grouping them, undoing them, and telling listeners."""

from ddtw_music._editing.history.history import History

__all__ = ["History"]
