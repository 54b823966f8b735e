"""The built-in methods. Each file or folder here is a family, and lists its own in `METHODS`."""
