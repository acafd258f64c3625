"""Hill's lunar problem."""
