"""Planting faults in the RTL, hunting them, and proving the rest harmless."""
