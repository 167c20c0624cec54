"""Regular patterns: finding the repeat, straightening the courses, and fitting whole repeats."""
