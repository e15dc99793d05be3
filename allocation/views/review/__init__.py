"""The Review step: the fairness report, the people behind its numbers, and comparisons."""
