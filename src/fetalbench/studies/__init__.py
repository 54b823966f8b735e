"""One folder per study. Its `study.py` says what it runs on, and its rule file is named alike."""
