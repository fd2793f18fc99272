"""Random variables, errors and the executor."""
