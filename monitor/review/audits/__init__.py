"""Complaints: finding the traffic, keeping the case, and packing its evidence."""
