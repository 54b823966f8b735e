"""What every study shares: trials, the loop that scores them, comparisons and claims."""
