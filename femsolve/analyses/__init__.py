"""System to labelled results, one analysis a file."""
