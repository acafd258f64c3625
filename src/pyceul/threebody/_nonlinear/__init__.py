"""The libration points beyond the linear terms, in the plane of the circular problem."""
