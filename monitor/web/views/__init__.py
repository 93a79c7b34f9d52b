"""What each part of a page shows, read from the log."""
