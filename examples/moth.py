"""Draw the moth, a periodic orbit of three equal masses (Šuvakov and Dmitrašinović 2013)."""

from pyceul.threebody import collinear_start, periodic_orbit

moth = periodic_orbit([1, 1, 1], collinear_start(0.46444, 0.39606), 14.89)
moth.save("moth.png")
