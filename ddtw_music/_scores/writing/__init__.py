"""Putting a melody's edits into its MusicXML tree. `sheet` also gives that tree to engrave."""
