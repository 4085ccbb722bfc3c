"""The search for the values of derivatives, integrals, limits and sums. Start at `valuing`."""
