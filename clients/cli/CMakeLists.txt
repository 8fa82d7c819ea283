blinktrack_program(blinktrack
  SOURCES burst.cc calibrate.cc devices.cc main.cc output.cc png_file.cc pose_view.cc
    readings_view.cc recenter.cc record.cc screen.cc settings.cc snapshot.cc target_screen.cc
    views.cc watch.cc
  PRIVATE CLI11::CLI11 client fmt::fmt PNG::PNG Threads::Threads)
