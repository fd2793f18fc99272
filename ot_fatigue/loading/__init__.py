"""Rainflow counting, spectra and a member's loading through the years."""
