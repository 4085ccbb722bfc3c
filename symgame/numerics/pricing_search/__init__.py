"""The search for the best prices: a dynamic program, a local ascent, then exact refinement."""
