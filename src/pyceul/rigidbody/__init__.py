"""A heavy rigid body with a fixed point: its motion, and the stability of its planar swings."""

from pyceul.rigidbody._body import HeavyBody
from pyceul.rigidbody._chart import pendulum_chart
from pyceul.rigidbody._classical import Integrals
from pyceul.rigidbody._pendulum import PendulumMotion
from pyceul.rigidbody._tongues import tongue_edges
from pyceul.rigidbody._verdict import PendulumStability

__all__ = [
    "HeavyBody",
    "Integrals",
    "PendulumMotion",
    "PendulumStability",
    "pendulum_chart",
    "tongue_edges",
]
