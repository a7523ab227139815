"""The independent check of a result file. It shares no assembly code with the analysis."""
