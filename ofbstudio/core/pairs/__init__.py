"""Designing both prototypes of a modulated bank at once."""
