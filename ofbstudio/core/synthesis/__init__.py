"""Designing the synthesis bank for a given analysis bank."""
