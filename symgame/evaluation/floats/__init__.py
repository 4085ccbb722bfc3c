"""The parts behind `to_numpy`."""
