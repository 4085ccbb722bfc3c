"""The equilibrium at given prices, in numbers."""
