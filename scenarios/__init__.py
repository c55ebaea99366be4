"""Scenario files, weather, and the master that steps FMUs through it."""
