"""The verbs at given prices, and their results: solve, sweep, welfare and one_queue."""
