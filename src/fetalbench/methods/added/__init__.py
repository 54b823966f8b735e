"""The methods that a user adds in workflow/methods/, as Python functions or as rules."""
