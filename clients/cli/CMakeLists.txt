blinktrack_program(blinktrack
  PRIVATE CLI11::CLI11 client fmt::fmt OpenSSL::SSL PNG::PNG Threads::Threads)
