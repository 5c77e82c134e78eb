"""Starts the service, and keeps and draws the results."""
