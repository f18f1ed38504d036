# What is being flown. Published once, and kept for late subscribers.
builtin_interfaces/Time stamp  # always zero
uint32 format_version          # of the bag
string scenario                # the resolved scenario, as YAML
