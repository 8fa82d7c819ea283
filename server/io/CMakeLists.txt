blinktrack_library(io PUBLIC core PRIVATE absl::strings Threads::Threads)
