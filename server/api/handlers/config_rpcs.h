// ConfigService's RPCs, which pass their work to a ConfigEditor on a thread of its own.
#pragma once

#include "blinktrack/v1/config_service.pb.h"
#include "server/api/core/api.h"
#include "server/io/job_thread.h"

namespace blinktrack {

// Its calls may wait for devices and the disk.
class ConfigEditor {
 public:
  virtual ~ConfigEditor() = default;

  virtual absl::StatusOr<v1::DiscoverDevicesResponse> Discover(
      const v1::DiscoverDevicesRequest& request) = 0;
  virtual absl::StatusOr<v1::GetConfigResponse> Get(const v1::GetConfigRequest& request) = 0;
  virtual absl::StatusOr<v1::ApplyConfigResponse> Apply(const v1::ApplyConfigRequest& request) = 0;
  virtual absl::StatusOr<v1::ResetConfigResponse> Reset(const v1::ResetConfigRequest& request) = 0;
};

// Without an editor, every call is refused. The Api must not outlive the other arguments.
void AddConfigRpcs(Api& api, ConfigEditor* editor, JobThread& thread);

}  // namespace blinktrack
