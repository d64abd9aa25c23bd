"""One run of any optimiser: the task that it is given, and the rules that it is held to."""
