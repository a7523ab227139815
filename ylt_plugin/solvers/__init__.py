"""One adapter for each solver, and the clock that stops them."""
