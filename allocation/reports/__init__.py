"""Figures, charts and explanations in words. No Django."""
