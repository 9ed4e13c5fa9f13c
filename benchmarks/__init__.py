"""reliakit beside its peers: `make bench`."""
