"""The parts that docks and dialogs are made of."""
