"""A request with the banks that answer it."""
