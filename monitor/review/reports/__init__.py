"""The etiquette report, and the reviews that people give to findings."""
