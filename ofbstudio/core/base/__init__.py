"""What all the mathematics shares: arrays, refusals, limits, progress and threads."""
