#include "device-backends/transport/module.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include "device-backends/base/installation.h"

namespace blinktrack {

absl::StatusOr<void*> LoadModuleSymbol(std::string_view name, const char* symbol) {
  const std::filesystem::path path =
      InstallationPrefix() / fmt::format("lib/blinktrack/{}.so", name);
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (void* found = module == nullptr ? nullptr : dlsym(module, symbol)) return found;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps the text for each thread.
  return absl::FailedPreconditionError(dlerror());
}

}  // namespace blinktrack
