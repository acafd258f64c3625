"""Draw the syndynes and synchrones of a comet 25 days after perihelion."""

from pyceul import kepler

gm = 0.01720209895**2  # the Sun, in au and days
comet = kepler.Elements(q=0.586, e=0.967, inc=2.83, time_from_pericentre=25, gm=gm)
tail = kepler.comet_tail(comet, beta=[0.1, 0.3, 0.6, 1, 1.5], age=[15, 25, 35, 45, 55])
tail.plot(length_unit="au", time_unit="d").figure.savefig("tail.png", dpi=150)
