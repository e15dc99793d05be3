"""The synthetic rounds of `fairalloc serve --demo`."""
