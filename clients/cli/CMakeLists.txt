add_subdirectory(input)
blinktrack_program(blinktrack
  PRIVATE calibration_pattern CLI11::CLI11 client fmt::fmt input OpenSSL::SSL PNG::PNG
    Threads::Threads)
