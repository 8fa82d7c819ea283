blinktrack_program(blinktrack
  SOURCES devices.cc main.cc output.cc pose_view.cc recenter.cc screen.cc settings.cc views.cc watch.cc
  PRIVATE CLI11::CLI11 client fmt::fmt Threads::Threads)
