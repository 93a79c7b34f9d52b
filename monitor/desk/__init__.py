"""Meaning over time: the unit board, incidents, emergencies and rules. It is pure, and runs on traffic time."""
