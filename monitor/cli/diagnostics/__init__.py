"""Checking a set-up before it is relied on."""
