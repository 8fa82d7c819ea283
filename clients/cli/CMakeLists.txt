blinktrack_program(blinktrack
  SOURCES burst.cc calibrate.cc command_line.cc completion.cc device_nodes.cc devices.cc doctor.cc
    main.cc manual.cc output.cc png_file.cc pose_view.cc
    readings_view.cc recenter.cc record.cc screen.cc settings.cc snapshot.cc target_screen.cc
    views.cc watch.cc
  PRIVATE CLI11::CLI11 client fmt::fmt PNG::PNG Threads::Threads)
