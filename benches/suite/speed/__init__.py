"""How long an answer takes, and what makes the search slower."""
