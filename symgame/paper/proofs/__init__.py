"""The paper's lemmas and theorems, written with `Proof`, and the errata they bring out."""
