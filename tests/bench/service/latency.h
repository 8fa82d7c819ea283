// Measures the latency to clients that are each a process of their own, as real ones are.
#pragma once

#include <string>

namespace blinktrack::test {

void MeasureLatency();

// The main function of such a client. `protocol` is tcp or grpc.
void RunLatencyClient(const std::string& protocol, int port);

}  // namespace blinktrack::test
