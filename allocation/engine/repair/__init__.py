"""Changes to an allocation that people work with: repairs, waiting lists, and previews of moves and swaps."""
