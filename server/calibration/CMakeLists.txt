blinktrack_library(calibration PUBLIC live_room PRIVATE spdlog::spdlog)
