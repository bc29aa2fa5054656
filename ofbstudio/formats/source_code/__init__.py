"""Numeric tables in source files. They are parsed, and nothing is executed."""
