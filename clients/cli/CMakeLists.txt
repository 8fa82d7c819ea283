blinktrack_program(blinktrack
  PRIVATE CLI11::CLI11 client fmt::fmt PNG::PNG Threads::Threads)
