"""Answers out: result files, exports, pictures and reports."""
