"""How good a plan or a recovery is in a given time."""
