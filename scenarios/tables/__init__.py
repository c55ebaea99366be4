"""Time series in tables as people save them: CSV in any dialect, and Excel workbooks."""
