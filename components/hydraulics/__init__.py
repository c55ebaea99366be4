"""Pipes, valves, exchangers and loads."""
