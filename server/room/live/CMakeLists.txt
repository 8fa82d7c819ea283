blinktrack_library(live_room PUBLIC hub room state PRIVATE  spdlog::spdlog)
