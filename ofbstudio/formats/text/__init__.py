"""From text to tables of numbers."""
