"""The methods of proof, one to a file. `symgame.proof.strategy` chooses among them."""
