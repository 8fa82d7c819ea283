blinktrack_library(geometry PUBLIC core Eigen3::Eigen)
