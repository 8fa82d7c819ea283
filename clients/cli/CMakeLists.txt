blinktrack_program(blinktrack
  PRIVATE calibration_pattern CLI11::CLI11 client fmt::fmt OpenSSL::SSL PNG::PNG Threads::Threads)
