#include "device-backends/transport/genicam.h"

#include <fmt/format.h>

#include "device-backends/transport/module.h"

namespace blinktrack {
namespace {

absl::StatusOr<OpenGenicamFunction*> FindOpenGenicam() {
  static const absl::StatusOr<void*> kOpen = LoadModuleSymbol("aravis", kOpenGenicamSymbol);
  if (kOpen.ok()) return reinterpret_cast<OpenGenicamFunction*>(*kOpen);
  return absl::FailedPreconditionError(
      fmt::format("GenICam cameras need the Aravis module, which cannot be loaded: {}. Install the "
                  "package blinktrack with its dependencies, which include libaravis-0.8-0.",
                  MessageOf(kOpen.status())));
}

}  // namespace

absl::Status LoadGenicamModule() { return FindOpenGenicam().status(); }

absl::StatusOr<std::vector<GigeCamera>> FindGigeCameras() {
  RETURN_IF_ERROR(LoadGenicamModule());
  ASSIGN_OR_RETURN(void* const find, LoadModuleSymbol("aravis", kFindGigeSymbol));
  std::vector<GigeCamera> cameras;
  reinterpret_cast<FindGigeFunction*>(find)(cameras);
  return cameras;
}

absl::StatusOr<std::unique_ptr<GenicamCamera>> OpenGenicam(const GenicamSelector& selector) {
  ASSIGN_OR_RETURN(OpenGenicamFunction* const open, FindOpenGenicam());
  absl::StatusOr<std::unique_ptr<GenicamCamera>> camera;
  open(selector, camera);
  return camera;
}

}  // namespace blinktrack
