blinktrack_library(api
  SOURCES action_rpcs.cc api.cc calibration_rpcs.cc outbox.cc recording_rpcs.cc rewriters.cc
    sample_feed.cc services.cc settings_rpcs.cc status_rpcs.cc tracking_rpcs.cc tunnel.cc
  PUBLIC access messages runner
  PRIVATE calibration head_pipelines wire_log)
