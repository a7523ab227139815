"""Files in: every format becomes a drawing, and a drawing becomes a slab."""
