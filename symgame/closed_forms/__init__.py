"""Integrate, invert, tidy and check; `Formula`. Knows no games."""
