"""Designs whose taps are integers of a given word length, and still meet every line."""
