"""The filter that learns the vehicle from its balance of momentum."""
