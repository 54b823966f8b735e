"""Text files as people save them, and the tables in them."""
