#include "server/api/grpc/reactor.h"

#include <utility>

namespace blinktrack {
namespace {

grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()), MessageOf(status)};
}

std::string_view AuthorizationOf(const grpc::ServerContext& context) {
  const auto header = context.client_metadata().find("authorization");
  if (header == context.client_metadata().end()) return {};
  return {header->second.data(), header->second.size()};
}

std::string TextOf(const grpc::ByteBuffer& buffer) {
  grpc::Slice slice;
  if (!buffer.DumpToSingleSlice(&slice).ok()) return "";
  return {slice.begin(), slice.end()};
}

}  // namespace

struct Reactor::Call {
  uint64_t id = 0;
  RawService* service = nullptr;
  int method = 0;

  grpc::ServerContext context;
  grpc::ByteBuffer request;
  ResponseWriter writer{&context};
  Tag accepted{this, Event::kAccepted};
  Tag written{this, Event::kWritten};
  Tag done{this, Event::kDone};

  std::unique_ptr<ResponseStream>
      stream;  // Null before the call starts, and once it has no more to say.
  std::optional<Time> timer;
  bool started = false;
  bool writing = false;
  bool over = false;
};

Reactor::Reactor(const Api& api, std::span<const std::unique_ptr<RawService>> services,
                 grpc::ServerCompletionQueue& queue)
    : api_(api), queue_(queue) {
  for (const auto& service : services) {
    for (int i = 0; i < service->descriptor().method_count(); ++i) Listen(*service, i);
  }
  thread_ = std::thread([this] { Run(); });
}

Reactor::~Reactor() {
  Enter(Phase::kClosed);
  thread_.join();
  calls_.clear();  // Before the members that their feeds can wake.
}

void Reactor::EndCalls() { Enter(Phase::kEnding); }

void Reactor::Wake(uint64_t call) {
  const std::scoped_lock lock(mutex_);
  if (wanted_phase_ == Phase::kClosed) return;
  woken_.push_back(call);
  RingLocked();
}

void Reactor::Enter(Phase phase) {
  const std::scoped_lock lock(mutex_);
  wanted_phase_ = phase;
  RingLocked();
}

// One ring serves every call woken before the thread answers it.
void Reactor::RingLocked() {
  if (!std::exchange(ringing_, true)) bell_.Set(&queue_, gpr_inf_past(GPR_CLOCK_MONOTONIC), &bell_);
}

void Reactor::Run() {
  while (true) {
    gpr_timespec deadline = gpr_inf_future(GPR_CLOCK_MONOTONIC);
    if (!timers_.empty()) {
      deadline = gpr_time_from_nanos((timers_.begin()->first - Now()).count(), GPR_TIMESPAN);
    }
    void* tag = nullptr;
    bool ok = false;
    const auto outcome = queue_.AsyncNext(&tag, &ok, deadline);
    if (outcome == grpc::CompletionQueue::SHUTDOWN) return;
    if (outcome == grpc::CompletionQueue::GOT_EVENT) {
      tag == &bell_ ? OnRing() : OnEvent(*static_cast<Tag*>(tag), ok);
    }
    while (!timers_.empty() && timers_.begin()->first <= Now()) {
      Call& call = *calls_.at(timers_.begin()->second);
      SetTimer(call, std::nullopt);
      Pump(call);
    }
  }
}

void Reactor::Listen(RawService& service, int method) {
  Call& call = *(calls_[next_id_] = std::make_unique<Call>());
  call.id = next_id_++;
  call.service = &service;
  call.method = method;
  call.context.AsyncNotifyWhenDone(&call.done);
  service.AwaitCall(method, call.context, call.request, call.writer, queue_, &call.accepted);
}

void Reactor::OnEvent(Tag tag, bool ok) {
  Call& call = *tag.call;
  switch (tag.event) {
    case Event::kAccepted:
      // A call that never started, because the server stopped, goes with the reactor.
      if (ok) OnAccepted(call);
      break;
    case Event::kWritten:
      call.writing = false;
      if (!ok) call.stream.reset();
      break;
    case Event::kDone:
      call.over = true;
      break;
  }
  if (call.over) call.stream.reset();
  if (call.over && call.started && !call.writing) {
    SetTimer(call, std::nullopt);
    calls_.erase(call.id);
  } else {
    Pump(call);
  }
}

void Reactor::OnAccepted(Call& call) {
  call.started = true;
  if (phase_ == Phase::kClosed) return;
  Listen(*call.service, call.method);
  call.stream =
      api_.Open(*call.service->descriptor().method(call.method), AuthorizationOf(call.context),
                TextOf(call.request), [this, id = call.id] { Wake(id); });
  call.request.Clear();
}

void Reactor::OnRing() {
  std::unique_lock lock(mutex_);
  ringing_ = false;
  pumping_.swap(woken_);
  const Phase before = std::exchange(phase_, wanted_phase_);
  lock.unlock();

  if (phase_ == Phase::kClosed) queue_.Shutdown();
  if (phase_ != before) {
    for (const auto& [id, call] : calls_) pumping_.push_back(id);
  }
  for (const uint64_t id : pumping_) {
    if (const auto call = calls_.find(id); call != calls_.end()) Pump(*call->second);
  }
  pumping_.clear();
}

void Reactor::Pump(Call& call) {
  if (call.writing || !call.stream || phase_ == Phase::kClosed) return;
  if (phase_ == Phase::kEnding) call.stream->Hurry();
  ResponseStream::Step step = call.stream->Next();
  if (phase_ == Phase::kEnding && !step.message && !step.end) {
    step.end = absl::UnavailableError("the server is stopping.");
  }
  SetTimer(call, step.look_again);
  if (!step.message && !step.end) return;

  call.writing = true;
  if (step.end) call.stream.reset();
  if (!step.message) return call.writer.Finish(ToGrpc(*step.end), &call.written);
  grpc::Slice slice(*step.message);
  const grpc::ByteBuffer buffer(&slice, 1);
  if (!step.end) return call.writer.Write(buffer, &call.written);
  call.writer.WriteAndFinish(buffer, {}, ToGrpc(*step.end), &call.written);
}

void Reactor::SetTimer(Call& call, std::optional<Time> time) {
  if (call.timer) timers_.erase({*call.timer, call.id});
  call.timer = time;
  if (time) timers_.emplace(*time, call.id);
}

}  // namespace blinktrack
