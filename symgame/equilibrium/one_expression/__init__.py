"""The numerical parts behind `one_queue`."""
