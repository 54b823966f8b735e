"""From raw abdominal leads to leads without the mother: one set of steps, and recipes."""
