"""Seat one committee anew while every formed one stays formed. Reasons, suggestions and repairs all ask this."""
