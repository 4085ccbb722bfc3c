"""A1-A3, uniqueness and certified enclosures."""
