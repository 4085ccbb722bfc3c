"""The procedures that the kernel believes: FLINT for algebra, Arb on cells, and Z3."""
