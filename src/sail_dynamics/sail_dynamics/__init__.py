"""The plant: rigid bodies, wheels, mass translator, reflectivity devices and sunlight."""
