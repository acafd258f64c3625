"""Normal forms of Hamiltonians, by Lie series."""
