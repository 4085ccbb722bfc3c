"""The paper's examples, printed claims, proofs and errata."""
