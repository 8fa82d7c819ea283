blinktrack_library(simulation PUBLIC transport PRIVATE Eigen3::Eigen)
