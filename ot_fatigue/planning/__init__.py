"""When to inspect, how to repair, and what it costs."""
