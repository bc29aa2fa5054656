"""Newton's method on real prototypes, under limits on error, noise, peaks and ripple."""
