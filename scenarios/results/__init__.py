"""The results and totals of a run."""

from .result import Result

__all__ = ["Result"]  # a released pickle looks for it here
