"""Steps: making them, grouping them, undoing them, and telling listeners."""

from ddtw_music._editing.history.block import Block, Steps
from ddtw_music._editing.history.history import History

__all__ = ["Block", "History", "Steps"]
