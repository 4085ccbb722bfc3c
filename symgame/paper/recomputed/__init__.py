"""The parts behind `reproduce`: what the paper states, recomputed."""
