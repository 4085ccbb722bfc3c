"""The parts of `Proof`: reading statements, checking steps and laying out the page."""
