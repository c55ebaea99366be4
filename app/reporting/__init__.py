"""The report of a run: one HTML file that works offline."""

from .page import report_html

__all__ = ["report_html"]
