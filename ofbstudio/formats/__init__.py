"""Coefficient files in and out: one module a format, and the helpers that they share."""
