"""Fatigue reliability of steel bridges, updated by inspection and repair."""
