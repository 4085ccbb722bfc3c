"""The parts of the parser behind `parsing`."""
