"""Growth laws, geometry functions, fracture and S-N curves."""
