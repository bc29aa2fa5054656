"""The panels around the plots, and their layout."""
