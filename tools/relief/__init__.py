"""The training of the network that estimates maps."""
