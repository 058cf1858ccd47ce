"""Linear structural dynamics from a text deck."""

__version__ = "1.0.0"
