"""The mathematics: numpy and scipy, no Qt, no files."""
