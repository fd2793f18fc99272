"""Detection curves, growth constants and model factors, fitted to data."""
