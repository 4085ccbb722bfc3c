"""What Arb can prove about one game: the parts behind `check` and `certify`."""
