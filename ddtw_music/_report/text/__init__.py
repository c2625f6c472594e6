"""The report as plain text that fits a screen."""
