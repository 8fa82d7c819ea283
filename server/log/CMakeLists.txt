blinktrack_library(log SOURCES log.cc throttle.cc PUBLIC core PRIVATE messages spdlog::spdlog)
