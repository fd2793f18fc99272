"""Growth laws and geometry functions."""
