// A made-up serial camera, as the worked example of docs/development/adding-a-device.md. It is
// built and tested, but is not in the server's list of types.
//
// At 115200 baud, the host sends "T<threshold>\n". The camera then sends a line for each frame:
// "<x>,<y>\n" for the brightest spot in its 1024 by 768 picture, or "-\n" if there is none.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/transport/serial.h"

namespace blinktrack::example {

inline constexpr int kBaud = 115200;
inline constexpr int kWidth = 1024;
inline constexpr int kHeight = 768;

DeviceType Type();
std::unique_ptr<Decoder> MakeDecoder();
std::unique_ptr<Driver> MakeDriver(SerialOpener open, const DriverContext& context);

}  // namespace blinktrack::example
