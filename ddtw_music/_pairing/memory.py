"""What one pairing leaves for the next."""


class Memory:
    """Results kept by their inputs. It changes how fast a pairing is found, never which."""
