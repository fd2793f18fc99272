"""Bridges and vehicles in, stress histories out, through OpenSeesPy."""
