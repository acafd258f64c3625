"""Draw Lagrange's triangle as it turns and swells on three ellipses."""

from pyceul.threebody import central_configuration

motion = central_configuration([1, 0.3, 0.2], "L4").motion(e=0.6, q=1)
motion.plot().figure.savefig("homographic.png", dpi=200)
