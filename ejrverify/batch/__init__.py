"""Many questions at once: the runner and its store, campaigns and audits."""
