// Measures the latency that a relay adds, and the CPU cost of its clients and of remote cameras.
#pragma once

namespace blinktrack::test {

void MeasureRelay();

}  // namespace blinktrack::test
