// Counts heap allocations, by replacing the global operator new.
#pragma once

#include <cstdint>

namespace blinktrack::test {

// How often this thread has called operator new.
uint64_t Allocations();

}  // namespace blinktrack::test
