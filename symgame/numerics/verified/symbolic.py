"""The conditions that A1 and A2 put on symbols that have no value."""
