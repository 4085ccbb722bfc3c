"""The parts behind `to_mpmath` and `to_numpy`."""
