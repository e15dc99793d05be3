"""From sheets to a round's tables. `allocation.files.reading` is the way in."""
