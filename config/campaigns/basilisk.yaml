# Our plant against Basilisk's: the same vehicle, seeds and flight software on both.
format_version: 1
scenarios:
  - {extends: slew_10, name: baseline_10, manager: baseline}
  - {extends: slew_15, name: mpc_15, manager: mpc}
  - {extends: slew_15, name: preview_15, manager: preview}
seeds: 5
set: {sail.tangent: in_plane}
grid:
  hardware: [ideal, typical]
  plant: [builtin, basilisk]
