"""Run folders, bags, metrics and reports."""
