#include "server/api/handlers/config_rpcs.h"

#include "server/api/core/response_queue.h"

namespace blinktrack {
namespace {

template <typename Request, typename Response>
void AddJobRpc(Api& api, ConfigEditor* editor, JobThread& thread,
               absl::StatusOr<Response> (ConfigEditor::*method)(const Request&)) {
  api.Stream<Request>([=, &thread](const Request& request, const Wake& wake) -> Api::Opened {
    if (editor == nullptr)
      return absl::FailedPreconditionError(
          "a relay or a replay has no devices of its own to configure. Ask the server that has "
          "them.");
    auto queue = std::make_shared<ResponseQueue>(wake);
    RETURN_IF_ERROR(thread.Post([=] {
      if (queue->abandoned()) return;
      const absl::StatusOr<Response> response = (editor->*method)(request);
      if (response.ok()) queue->Send(*response);
      queue->End(response.status());
    }));
    return ResponseQueue::StreamOf(queue);
  });
}

}  // namespace

void AddConfigRpcs(Api& api, ConfigEditor* editor, JobThread& thread) {
  AddJobRpc(api, editor, thread, &ConfigEditor::Discover);
  AddJobRpc(api, editor, thread, &ConfigEditor::Get);
  AddJobRpc(api, editor, thread, &ConfigEditor::Apply);
  AddJobRpc(api, editor, thread, &ConfigEditor::Reset);
}

}  // namespace blinktrack
