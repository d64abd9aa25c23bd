"""Certificates of the optimum, their verifier, and the review of a printed design."""
