"""The window: views show the model and send it edits, and compute nothing."""
