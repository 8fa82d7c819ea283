blinktrack_library(scene
  SOURCES head_scene.cc wall_picture.cc wall_scene.cc
  PUBLIC core
  PRIVATE Eigen3::Eigen)
