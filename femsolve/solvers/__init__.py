"""Numerical methods on matrices alone: nothing here knows of nodes or decks."""
