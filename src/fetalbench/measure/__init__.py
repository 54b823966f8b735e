"""What a lab measures: the rate and its variability, the average beat and its intervals."""
