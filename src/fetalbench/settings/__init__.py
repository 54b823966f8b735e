"""Typed, frozen settings. Each study and data set declares its own blocks of config.yaml."""
