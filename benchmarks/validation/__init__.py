"""Writes docs/validation.md. Each subject is a module with a `TITLE`, and a `compare()` that returns its `Section`.

The independent references are those of the tests. The prose holds published figures and inputs, and never a result.
"""
