"""The response times of SUBSET-041 5.2.1 in a live run, and whether the host can be trusted."""
