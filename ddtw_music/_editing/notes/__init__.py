"""From an edit, and from what a user selects, to the notes that change."""
