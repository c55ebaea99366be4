"""Numerical helpers, and the solver of a plant's loops."""
