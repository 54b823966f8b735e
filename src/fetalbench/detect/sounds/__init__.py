"""The blind tracker of the fetal heart rate in sounds. `rate` is its entry."""
