"""Forms of the general three-body problem that use its symmetries."""
