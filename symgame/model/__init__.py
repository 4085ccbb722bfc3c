"""What the user states: games, distributions and the model file."""
