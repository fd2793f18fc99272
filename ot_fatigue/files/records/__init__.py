"""Loggers' files as records, read a block at a time."""
