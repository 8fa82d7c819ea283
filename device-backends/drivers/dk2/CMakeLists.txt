blinktrack_library(dk2
  SOURCES camera.cc camera_emulator.cc camera_protocol.cc camera_thread.cc decoder.cc driver.cc
          emulated_leds.cc headset.cc headset_emulator.cc model_reader.cc protocol.cc
          settings.cc type.cc
  PUBLIC core scene transport
  PRIVATE Threads::Threads)
