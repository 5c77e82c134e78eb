"""Checks and prices answers from their stops alone."""
