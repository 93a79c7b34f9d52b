"""Keeping the board and the log in step: through restarts, corrections and other programs' writes."""
