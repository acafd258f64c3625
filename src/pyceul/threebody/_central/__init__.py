"""Central configurations, and the motions that keep their shape."""
