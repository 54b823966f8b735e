"""Methods for every task, built in or added by a user, and the ways to find and run them."""
