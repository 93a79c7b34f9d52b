"""Routes that machines call: recorders and monitoring. None uses the console's login."""
