"""From a scenario to a result: encode it, run the engines that fit, and report only what holds."""
