"""From bytes to rows of clean text, whatever the file format."""
