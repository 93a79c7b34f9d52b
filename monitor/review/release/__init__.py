"""A copy of traffic for the public, with personal and medical details withheld."""
