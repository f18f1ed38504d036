"""The vehicle in Basilisk, a simulator that we did not write: `plant: basilisk`."""

from sail_core.errors import InputError, one_line

try:
    import Basilisk  # noqa: F401
except ImportError as error:
    raise InputError(
        "plant: basilisk needs the package bsk, which is in the extra `basilisk`: "
        f"pip install 'solar-sail-momentum[basilisk]' ({one_line(error)})"
    ) from error
