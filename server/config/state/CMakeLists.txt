blinktrack_library(state PUBLIC config io PRIVATE absl::strings hub spdlog::spdlog)
