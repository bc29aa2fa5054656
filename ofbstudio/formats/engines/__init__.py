"""One module for each engine that runs our filters."""
