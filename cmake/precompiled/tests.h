// The library headers of the tests.
#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <future>

#include "cmake/precompiled/base.h"
