"""OFB Studio."""
