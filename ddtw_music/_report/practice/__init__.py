"""What to work on: habits, the worst passages, and how each bar fared over a rehearsal."""
