"""Symmetric prototypes under a mask, alone or as a pair, by an interior-point method."""
