"""The open design and the threads that work on it: QtCore and QtGui, no widgets."""
