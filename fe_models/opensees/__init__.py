"""What runs inside the worker, where OpenSees is loaded."""
