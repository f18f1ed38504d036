"""The manager that plans through the coming slews."""

from sail_mpc.preview.manager import PreviewManager

__all__ = ["PreviewManager"]
