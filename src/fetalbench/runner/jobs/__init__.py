"""The jobs behind the workflow's rules, one file for each stage."""
