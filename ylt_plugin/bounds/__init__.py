"""Strict lower and upper bounds, refined until they meet."""
