"""Windows that come and go. None blocks."""
