"""The questions that an engineer asks, answered with the methods below this folder."""
