"""The tabs. Each calls the engine and draws what it returns."""
