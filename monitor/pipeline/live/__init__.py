"""The `listen` service."""
