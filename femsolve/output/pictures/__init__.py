"""Figures. This package needs matplotlib, so it is imported only when a picture is asked for."""
