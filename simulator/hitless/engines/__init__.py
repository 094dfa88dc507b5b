"""The methods that choose a step's configuration."""
