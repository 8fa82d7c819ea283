blinktrack_library(recording PUBLIC live_room PRIVATE absl::strings spdlog::spdlog)
