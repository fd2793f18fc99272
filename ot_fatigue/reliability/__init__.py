"""The probability model, the methods that solve it, and their result."""
