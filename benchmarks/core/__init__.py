"""The speed and memory of `ddtw_core`."""
