"""Model to system: unknowns, constraints, sparse matrices, loads and outputs."""
