"""Periodic orbits of three bodies of finite mass."""
