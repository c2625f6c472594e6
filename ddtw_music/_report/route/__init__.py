"""The way that the take goes through the piece: its goes, jumps, repeats, hands and key."""
