blinktrack_program(blinktrackd
  SOURCES decode.cc demo.cc main.cc serve.cc
  PRIVATE CLI11::CLI11 device_types rpc spdlog::spdlog wire_log)
