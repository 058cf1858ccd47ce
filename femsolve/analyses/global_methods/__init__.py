"""Rayleigh-Ritz, Galerkin and collocation: trial functions over the whole of one straight member."""
