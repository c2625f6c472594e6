"""The way that the take goes through the piece: its attempts, jumps, repeats, hands and key."""
