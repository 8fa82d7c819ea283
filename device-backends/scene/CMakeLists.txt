blinktrack_library(scene
  SOURCES head_scene.cc mounting.cc wall_picture.cc wall_scene.cc
  PUBLIC core
  PRIVATE Eigen3::Eigen)
