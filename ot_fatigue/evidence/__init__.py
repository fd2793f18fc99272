"""Inspection techniques, and the events in a bridge's life."""
