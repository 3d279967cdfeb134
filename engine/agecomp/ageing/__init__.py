"""Reader agreement, and ageing error fitted to repeated readings (Richards et al. 1992)."""
