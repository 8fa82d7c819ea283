#include "server/api/http/rpc_call.h"

#include <boost/asio/write.hpp>
#include <sstream>

#include "server/api/http/cross_site.h"
#include "server/api/http/rpc_protocol.h"

namespace blinktrack {
namespace {

// Proxies close a connection that stays silent, so an idle event stream sends comments.
constexpr std::chrono::seconds kHeartbeatInterval{15};

class RpcCall : public std::enable_shared_from_this<RpcCall> {
 public:
  RpcCall(std::shared_ptr<Connection> connection, RpcRequest rpc, const HttpRequest& request,
          HttpContext& context)
      : connection_(std::move(connection)),
        rpc_(std::move(rpc)),
        request_(request.base()),
        context_(context),
        deadline_(rpc_.timeout ? Now() + *rpc_.timeout : Time::max()) {}

  std::optional<HttpResponse> Start() {
    stream_ = context_.api.Open(*rpc_.method, std::string(request_[http::field::authorization]),
                                rpc_.message,
                                [weak = weak_from_this(), executor = connection_->get_executor()] {
                                  asio::post(executor, std::bind_front(PollIfAlive, weak));
                                });
    ResponseStream::Step step = stream_->Next();
    if (step.end && is(kUnary)) return UnaryResponse(step.message.value_or(""), *step.end);
    // An EventSource gives up after an error's status, which is right unless the server may
    // recover.
    if (step.end && !step.message && is(kEvents) && !step.end->ok() &&
        !absl::IsUnavailable(*step.end))
      return ErrorResponse(*step.end);
    connection_->LimitUnsentBytes();
    connection_->OnStop([weak = weak_from_this()] {
      if (const auto self = weak.lock()) self->Stop();
    });
    // A client may close its own side while it waits for a single response.
    if (!is(kUnary)) {
      CancelWhenClientLeaves();
      AppendHead();
    }
    Handle(std::move(step));
    return std::nullopt;
  }

 private:
  using enum RpcRequest::Framing;

  static void PollIfAlive(const std::weak_ptr<RpcCall>& weak) {
    if (const auto self = weak.lock()) self->Poll();
  }

  bool is(RpcRequest::Framing framing) const { return rpc_.framing == framing; }
  bool is_chunked() const { return request_.version() >= 11; }

  void CancelWhenClientLeaves() {
    connection_->async_read_some(
        asio::buffer(unexpected_),
        [self = shared_from_this()](ErrorCode /*error*/, size_t /*bytes*/) { self->Close(); });
  }

  void Close() {
    stream_.reset();
    timer_.cancel();
    connection_->Close();
  }

  // Sends what is waiting, such as the frame that lifts the pens, and then the end.
  void Stop() {
    stopping_ = true;
    if (stream_) stream_->FlushPending();
    Poll();
  }

  // The next response is taken only when the last has been written, so a slow client queues nothing
  // here.
  void Poll() {
    if (!stream_ || !unsent_.empty()) return;
    if (Now() < deadline_) return Handle(stream_->Next());
    Handle({.end = absl::DeadlineExceededError("the call's Connect-Timeout-Ms has passed.")});
  }

  void Handle(ResponseStream::Step step) {
    if (stopping_ && !step.message && !step.end)
      step.end = absl::UnavailableError("the server is stopping.");
    if (is(kUnary)) {
      if (step.message) answer_ = *std::move(step.message);
      if (step.end) Append(UnaryResponse(answer_, *step.end));
      if (step.message && !step.end) step.poll_at = Now();
    } else {
      AppendToBody(BodyOf(step));
      if (step.end && is_chunked()) unsent_ += "0\r\n\r\n";
    }
    if (step.end) stream_.reset();
    unsent_.empty() ? WaitUntil(step.poll_at.value_or(Time::max())) : Write();
  }

  std::string Encoded(const std::string& message) const {
    return rpc_.json ? context_.json.Print(*rpc_.method->output_type(), message) : message;
  }

  HttpResponse UnaryResponse(const std::string& message, const absl::Status& status) const {
    return status.ok() ? TypedResponse(http::status::ok, ContentTypeOf(rpc_), Encoded(message))
                       : ErrorResponse(status);
  }

  std::string BodyOf(const ResponseStream::Step& step) const {
    std::string body;
    if (step.message) {
      for (const std::string& each : SplitBySample(*rpc_.method->output_type(), *step.message))
        body += FramedMessage(rpc_, Encoded(each));
    }
    if (step.end) body += FramedEnd(rpc_, *step.end);
    if (body.empty() && is(kEvents) && Now() >= written_at_ + kHeartbeatInterval) body = ":\n\n";
    return body;
  }

  void Append(HttpResponse response) {
    AddCrossSiteHeaders(request_, *context_.api.access(), response);
    response.keep_alive(false);
    if (is(kUnary)) response.prepare_payload();
    std::ostringstream text;
    text << response.base() << response.body();
    unsent_ += text.str();
  }

  void AppendHead() {
    HttpResponse head = TypedResponse(http::status::ok, ContentTypeOf(rpc_), "");
    head.set(http::field::cache_control, "no-store");
    head.set("X-Accel-Buffering", "no");  // Otherwise nginx holds a stream back.
    head.chunked(is_chunked());
    Append(std::move(head));
  }

  void AppendToBody(const std::string& part) {
    if (part.empty()) return;
    unsent_ += is_chunked() ? fmt::format("{:x}\r\n{}\r\n", part.size(), part) : part;
  }

  void Write() {
    written_at_ = Now();
    connection_->CloseAt(written_at_ + Connection::kSendTimeout);
    asio::async_write(*connection_, asio::buffer(unsent_),
                      [self = shared_from_this()](ErrorCode error, size_t /*bytes*/) {
                        self->unsent_.clear();
                        error || !self->stream_ ? self->Close() : self->Poll();
                      });
  }

  // The timer also keeps the call alive. If it is set for an earlier time it is left as it is,
  // since an early poll is harmless.
  void WaitUntil(Time poll_at) {
    connection_->KeepOpen();
    const Time due =
        std::min({poll_at, deadline_, (is(kEvents) ? written_at_ : Now()) + kHeartbeatInterval});
    if (timer_due_ <= due) return;
    timer_due_ = due;
    timer_.expires_at(ToSteady(due));
    timer_.async_wait([self = shared_from_this()](ErrorCode cancelled) {
      if (cancelled) return;
      self->timer_due_ = Time::max();
      self->Poll();
    });
  }

  const std::shared_ptr<Connection> connection_;
  const RpcRequest rpc_;
  const HttpRequest request_;  // Without its body.
  HttpContext& context_;
  const Time deadline_;
  asio::steady_timer timer_{connection_->get_executor()};
  Time timer_due_ = Time::max();
  Time written_at_ = Now();
  bool stopping_ = false;
  std::string answer_;
  std::string unsent_;
  std::array<char, 1> unexpected_{};
  std::unique_ptr<ResponseStream> stream_;  // Null after its end.
};

}  // namespace

std::optional<HttpResponse> StartRpc(std::shared_ptr<Connection> connection,
                                     const HttpRequest& request, HttpContext& context) {
  std::string name = PathOf(request).substr(1);
  std::ranges::replace(name, '/', '.');
  const auto* method = context.api.FindMethod(name);
  const std::string authorization(request[http::field::authorization]);
  auto read =
      ReadRpc(request, method,
              method != nullptr ? context.api.Admit(*method, authorization) : absl::OkStatus());
  if (auto* refusal = std::get_if<HttpResponse>(&read)) return std::move(*refusal);
  return std::make_shared<RpcCall>(std::move(connection), std::get<RpcRequest>(std::move(read)),
                                   request, context)
      ->Start();
}

}  // namespace blinktrack
