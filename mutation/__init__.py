"""Mutation testing of the code that decides; docs/certificates.md describes `make mutants`."""
