"""Design points, and the margins linearised there."""
