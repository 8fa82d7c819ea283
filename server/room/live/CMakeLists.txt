blinktrack_library(live_room PUBLIC hub room state PRIVATE emulator_setup spdlog::spdlog)
