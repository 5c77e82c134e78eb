"""Days that are played to their end: how true the times are, and how the day turns out."""
