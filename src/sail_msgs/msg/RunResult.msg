# How the run ended. Published once, and kept for late subscribers.
builtin_interfaces/Time stamp  # the last simulated second
string status                  # completed, attitude_lost, interrupted or failed
string reason                  # empty when completed
