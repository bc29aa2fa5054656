"""Bytes to and from the disk, within limits and whole."""
