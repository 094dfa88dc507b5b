"""Linear and integer programs, and the OR-Tools back ends that solve them."""
