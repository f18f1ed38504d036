"""What every node shares: parameters, the network, supervision and lock-step messaging."""
