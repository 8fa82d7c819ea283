// Measures the time from a webcam's finished frame to a client's callback, and each stage's share.
#pragma once

namespace blinktrack::test {

void MeasureCameras();

// The main function of its server, whose webcams give MJPEG at 60 Hz, each to a wall of its own.
void RunCameraServer(int cameras, int width, int height);

}  // namespace blinktrack::test
