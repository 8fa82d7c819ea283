blinktrack_library(view_fit SOURCES view_fit.cc PUBLIC pipelines PRIVATE Eigen3::Eigen)
