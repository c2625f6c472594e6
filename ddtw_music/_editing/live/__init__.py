"""Recording a take from MIDI messages, and following the player through the reference."""

from ddtw_music._editing.live.live import Live, Played

__all__ = ["Live", "Played"]
