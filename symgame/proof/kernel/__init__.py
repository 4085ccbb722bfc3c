"""What decides a claim."""
