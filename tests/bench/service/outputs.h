// Compares the latency of the VRPN, OSC and DTrack outputs with that of bare TCP and UDP.
#pragma once

#include <string>

namespace blinktrack::test {

void MeasureOutputs();

// The main functions of its servers and clients. `kind` is tcp, udp or a type of output. Not every
// protocol carries a report's arrival time, so the server keeps the latest in `clock_file`.
void RunOutputServer(const std::string& kind, int rate_hz, const std::string& clock_file);
void RunOutputClient(const std::string& kind, int port, const std::string& clock_file);

}  // namespace blinktrack::test
