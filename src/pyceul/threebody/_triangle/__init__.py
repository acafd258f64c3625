"""Lagrange's equilateral triangle under any force law, after Lyapunov (1889)."""
