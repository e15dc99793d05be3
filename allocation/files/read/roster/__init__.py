"""The roster, in all the shapes that it comes in."""
