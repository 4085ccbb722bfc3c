"""The best prices."""
