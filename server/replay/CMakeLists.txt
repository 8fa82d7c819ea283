blinktrack_library(replay SOURCES renumberer.cc replay.cc PUBLIC runner wire_log PRIVATE spdlog::spdlog)
