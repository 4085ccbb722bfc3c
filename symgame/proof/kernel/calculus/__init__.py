"""The rules for derivatives, integrals, limits and sums. Read `equalities` first."""
