"""Controls. They hold no state of their own, and no statistics."""
