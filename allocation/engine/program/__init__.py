"""Integer programs: one builder and one way to HiGHS. NumPy is slow to load, so import these only where needed."""
