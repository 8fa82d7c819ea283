blinktrack_library(api_handlers PUBLIC api live_room PRIVATE calibration recording)
