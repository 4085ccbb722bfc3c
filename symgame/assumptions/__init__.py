"""What can be proved of one game: A1 to A3, uniqueness, and enclosures of its equilibrium."""
