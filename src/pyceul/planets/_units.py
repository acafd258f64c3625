"""Constants in solar masses, au and Julian years."""

import math

DAYS_A_YEAR = 365.25
METRES_AN_AU = 149_597_870_700
G = (0.01720209895 * DAYS_A_YEAR) ** 2  # from Gauss's constant
SPEED_OF_LIGHT = 299_792_458 * 86400 * DAYS_A_YEAR / METRES_AN_AU
ARCSECOND = math.pi / 648_000
