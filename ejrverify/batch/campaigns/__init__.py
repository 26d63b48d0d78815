"""Many questions from one file, on this machine's cores or on a cluster."""
