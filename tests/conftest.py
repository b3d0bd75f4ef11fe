import os

os.environ["CPLOAD_STRICT"] = "1"  # a bound that a checked plan contradicts raises, in subprocesses too
