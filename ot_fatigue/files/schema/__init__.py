"""The tables and keys of a study file, and the objects that each describes."""
