// Measures the latency to clients that are each a process of their own, as real ones are.
#pragma once

#include <string>
#include <vector>

#include "tests/bench/service/load_clients.h"

namespace blinktrack::test {

void MeasureLatency();

// Runs `clients` copies of this program with `arguments`, each of which calls RunTimedClient.
void ReceiveInProcesses(const std::vector<std::string>& arguments, int clients,
                        DeliveryStats& stats);
void RunTimedClient(const std::function<void(DeliveryStats&)>& receive);

// The main function of such a client. `protocol` is tcp, or grpc for the C++ library.
void RunLatencyClient(const std::string& protocol, int port);

}  // namespace blinktrack::test
