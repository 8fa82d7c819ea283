blinktrack_library(dk2 PUBLIC transport PRIVATE Threads::Threads)
