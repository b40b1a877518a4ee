import os

# Tests share the cores among themselves, and their patches reach no other process.
os.environ["REPORTGEN_PROCESSES"] = "1"
