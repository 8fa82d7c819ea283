#include "server/api/grpc/reactor.h"

#include <algorithm>
#include <utility>
#include "blinktrack/v1/tunnel.pb.h"
#include "server/api/grpc/reflection.h"

namespace blinktrack {
namespace {

// gRPC itself gives UNAVAILABLE for a failed connection. The server's own therefore has details: a
// google.rpc.Status, whose first two fields are those of a TunnelEnd.
grpc::Status ToGrpc(const absl::Status& status) {
  v1::TunnelEnd details;
  if (absl::IsUnavailable(status)) {
    details.set_code(status.raw_code());
    details.set_text(MessageOf(status));
  }
  return {static_cast<grpc::StatusCode>(status.code()), MessageOf(status),
          details.SerializeAsString()};
}

grpc::ByteBuffer BufferOf(const std::string& bytes) {
  const grpc::Slice slice(bytes);
  return {&slice, 1};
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
  grpc::GenericServerContext context;
  grpc::ByteBuffer request;
  grpc::GenericServerAsyncReaderWriter writer{&context};
  Tag accepted{this, Event::kAccepted};
  Tag read{this, Event::kRead};
  Tag written{this, Event::kWritten};
  Tag done{this, Event::kDone};

  // Guards `stream`, `headers_sent`, `busy` and the start of each write. A publisher never waits
  // for it.
  std::mutex mutex;
  // Null before the call starts, and after its last response.
  std::unique_ptr<ResponseStream> stream;
  std::optional<Time> timer;
  bool started = false;
  bool headers_sent = false;
  bool reflecting = false;  // Each response is followed by another request.
  bool busy = false;        // A read or a write is pending.
  bool over = false;
};

Reactor::Reactor(const Api& api, grpc::AsyncGenericService& service,
                 grpc::ServerCompletionQueue& queue)
    : api_(api), service_(service), queue_(queue) {
  RequestCall();
  thread_ = std::thread([this] { Run(); });
}

Reactor::~Reactor() {
  SetPhase(Phase::kClosed);
  thread_.join();
}

void Reactor::EndCalls() { SetPhase(Phase::kEnding); }

void Reactor::Wake(uint64_t call) {
  const std::scoped_lock lock(mutex_);
  if (wanted_phase_ == Phase::kClosed) return;
  woken_.push_back(call);
  SetAlarmLocked();
}

// gRPC only queues what the socket or the client's window cannot take, so this does not wait.
bool Reactor::TryWrite(Call& call) {
  const std::unique_lock lock(call.mutex, std::try_to_lock);
  if (!lock || call.busy || !call.stream || !call.headers_sent) return false;
  const ResponseStream::Step step = call.stream->Next();
  if (!step.message) return false;
  call.busy = true;
  call.writer.Write(BufferOf(*step.message), &call.written);
  return true;
}

void Reactor::SetPhase(Phase phase) {
  const std::scoped_lock lock(mutex_);
  wanted_phase_ = phase;
  SetAlarmLocked();
}

// One alarm serves every call that is woken before the thread handles it.
void Reactor::SetAlarmLocked() {
  if (!std::exchange(alarm_set_, true))
    alarm_.Set(&queue_, gpr_inf_past(GPR_CLOCK_MONOTONIC), &alarm_);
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
      tag == &alarm_ ? OnAlarm() : OnEvent(*static_cast<Tag*>(tag), ok);
    }
    while (!timers_.empty() && timers_.begin()->first <= Now()) {
      Call& call = *calls_.at(timers_.begin()->second);
      SetTimer(call, std::nullopt);
      WriteNext(call);
    }
  }
}

void Reactor::RequestCall() {
  Call& call = *(calls_[next_id_] = std::make_unique<Call>());
  call.id = next_id_++;
  call.context.AsyncNotifyWhenDone(&call.done);
  service_.RequestCall(&call.context, &call.writer, &queue_, &queue_, &call.accepted);
}

void Reactor::OnEvent(Tag tag, bool ok) {
  Call& call = *tag.call;
  std::unique_lock lock(call.mutex);
  switch (tag.event) {
    case Event::kAccepted:
      // A call that never started, because the server stopped, is freed with the reactor.
      if (ok) OnAccepted(call);
      break;
    case Event::kRead:
      OnRequest(call, ok);
      break;
    case Event::kWritten:
      call.busy = false;
      if (!ok) call.stream.reset();
      if (ok && call.reflecting && !call.over) ReadRequest(call);
      break;
    case Event::kDone:
      call.over = true;
      break;
  }
  if (call.over) call.stream.reset();
  if (call.over && call.started && !call.busy) {
    SetTimer(call, std::nullopt);
    lock.unlock();
    calls_.erase(call.id);
  } else {
    WriteNextLocked(call);
  }
}

void Reactor::OnAccepted(Call& call) {
  call.started = true;
  if (phase_ == Phase::kClosed) return;
  RequestCall();
  call.reflecting = IsReflection(call.context.method());
  ReadRequest(call);
}

void Reactor::ReadRequest(Call& call) {
  if (phase_ == Phase::kClosed) return;
  call.busy = true;
  call.writer.Read(&call.request, &call.read);
}

// On the wire, a unary call is a stream with one response, so both kinds are served alike.
void Reactor::OnRequest(Call& call, bool received) {
  if (phase_ == Phase::kClosed) return;
  if (call.reflecting) {
    call.reflecting = received;
    if (!received) return call.writer.Finish(grpc::Status::OK, &call.written);
    return call.writer.Write(BufferOf(AnswerReflection(api_, TextOf(call.request))), &call.written);
  }
  // A request that was too large must not be taken for an empty one.
  if (!received)
    return call.writer.Finish({grpc::INTERNAL, "the call has no request."}, &call.written);
  call.busy = false;
  std::string method = call.context.method();  // "/SERVICE/METHOD".
  std::ranges::replace(method, '/', '.');
  call.stream = api_.Open(method.erase(0, 1), AuthorizationOf(call.context), TextOf(call.request),
                          [this, id = call.id] { Wake(id); });
  call.stream->OfferDirectWrite([&call] { return TryWrite(call); });
  call.request.Clear();
}

void Reactor::OnAlarm() {
  std::unique_lock lock(mutex_);
  alarm_set_ = false;
  ready_.swap(woken_);
  const Phase before = std::exchange(phase_, wanted_phase_);
  lock.unlock();

  if (phase_ == Phase::kClosed) {
    // No write may start once the queue is shut down.
    for (const auto& [id, call] : calls_) {
      const std::scoped_lock call_lock(call->mutex);
      call->stream.reset();
    }
    queue_.Shutdown();
  }
  if (phase_ != before) {
    for (const auto& [id, call] : calls_) ready_.push_back(id);
  }
  for (const uint64_t id : ready_) {
    if (const auto call = calls_.find(id); call != calls_.end()) WriteNext(*call->second);
  }
  ready_.clear();
}

void Reactor::WriteNext(Call& call) {
  const std::scoped_lock lock(call.mutex);
  WriteNextLocked(call);
}

void Reactor::WriteNextLocked(Call& call) {
  if (call.busy || !call.stream || phase_ == Phase::kClosed) return;
  if (phase_ == Phase::kEnding) call.stream->FlushPending();
  ResponseStream::Step step = call.stream->Next();
  if (phase_ == Phase::kEnding && !step.message && !step.end) {
    step.end = absl::UnavailableError("the server is stopping.");
  }
  SetTimer(call, step.poll_at);
  const bool headers_sent = std::exchange(call.headers_sent, true);
  if (!step.message && !step.end && headers_sent) return;

  call.busy = true;
  // The headers tell a client that its stream is accepted, even if no sample comes.
  if (!step.message && !step.end) return call.writer.SendInitialMetadata(&call.written);
  if (step.end) call.stream.reset();
  if (!step.message) return call.writer.Finish(ToGrpc(*step.end), &call.written);
  const grpc::ByteBuffer buffer = BufferOf(*step.message);
  if (!step.end) return call.writer.Write(buffer, &call.written);
  call.writer.WriteAndFinish(buffer, {}, ToGrpc(*step.end), &call.written);
}

void Reactor::SetTimer(Call& call, std::optional<Time> time) {
  if (call.timer) timers_.erase({*call.timer, call.id});
  call.timer = time;
  if (time) timers_.emplace(*time, call.id);
}

}  // namespace blinktrack
