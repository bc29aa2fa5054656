"""The jobs that the window starts from."""

OPENING_EXAMPLE = "mclt-frequency"
