"""From raw abdominal leads to the fetal ECG and its beats: one set of steps, and recipes."""
