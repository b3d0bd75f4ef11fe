import os
import signal

os.environ["CPLOAD_STRICT"] = "1"  # a bound that a checked plan contradicts raises, in subprocesses too
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job is born deaf to Ctrl-C
