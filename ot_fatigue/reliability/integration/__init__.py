"""Deterministic integration over the common factors."""
