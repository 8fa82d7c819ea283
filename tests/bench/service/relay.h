#pragma once

namespace blinktrack::test {

// What a relay adds to a sample's delay, and what clients and remote cameras cost.
void MeasureRelay();

}  // namespace blinktrack::test
