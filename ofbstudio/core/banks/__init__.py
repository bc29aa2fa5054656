"""Banks and pairs of banks: what they are, and running signals through them."""
