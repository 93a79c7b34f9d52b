"""The log as tables and data sets, and the record of who took evidence away."""
