"""The methods of proof, one to a file. `symgame.proof.tactics.strategy` chooses among them."""
