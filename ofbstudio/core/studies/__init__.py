"""Questions about a finished design, and its figures in words and curves."""
