"""The heat stores."""
