blinktrack_library(state
  SOURCES calibration_store.cc settings_store.cc state_folder.cc
  PUBLIC config files
  PRIVATE absl::strings messages)
