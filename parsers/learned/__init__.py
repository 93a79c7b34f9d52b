"""The small learned models that work beside the patterns."""
