"""Facts about an allocation: why it has each gap, and what would close it. The words are in `allocation.reports`."""
