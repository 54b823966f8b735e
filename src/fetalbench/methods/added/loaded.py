"""Importing this runs an added method's file, which a variable names, as this module.

So the processes that the method starts, as joblib does, can import its functions too.
"""

import os

from fetalbench.io.text.decoding import read_text

if __file__ := os.environ.get("FETALBENCH_METHOD_FILE", ""):
    # From the source, since cached bytecode misses an edit made within the same second.
    exec(compile(read_text(__file__), __file__, "exec"))
