"""From the cost to the closed forms, and the statement of A1-A3."""
