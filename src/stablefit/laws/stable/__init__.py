"""The alpha-stable law: an exact tier (`exact`) and a fast one for likelihoods (`fast`)."""
