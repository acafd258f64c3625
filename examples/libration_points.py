"""Draw the libration points of the Earth and Moon, and the regions that they bound."""

from pyceul.threebody import CR3BP

CR3BP.named("earth-moon").plot().figure.savefig("libration-points.png", dpi=110)
