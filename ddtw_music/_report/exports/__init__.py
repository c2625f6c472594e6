"""The report for other programs: partitura's alignment, a DataFrame and warped MIDI."""
