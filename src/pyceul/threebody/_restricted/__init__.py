"""The restricted problem of three bodies."""
