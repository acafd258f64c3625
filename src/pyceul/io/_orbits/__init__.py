"""Files of orbits. Each format becomes a `Listing` of numbers, and each listing `Orbits`."""
