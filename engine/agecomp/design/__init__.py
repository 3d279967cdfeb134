"""How precise a sampling design is, and which design is cheapest."""
