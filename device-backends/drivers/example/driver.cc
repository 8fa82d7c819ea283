// Opens the example camera's port, sends its threshold, and reads. SerialLine passes every byte on
// to the decoder and to any recording.
#include "device-backends/drivers/example/type.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::example {
namespace {

class ExampleDriver : public Driver {
 public:
  ExampleDriver(SerialOpener open, DriverContext context)
      : open_(std::move(open)), context_(std::move(context)) {}

  absl::StatusOr<Values> Start(const Values& settings) override {
    ASSIGN_OR_RETURN(std::unique_ptr<SerialConnection> port, open_());
    line_ = std::make_unique<SerialLine>(std::move(port), *context_.wire, context_.stop);
    RETURN_IF_ERROR(line_->SetBaud(kBaud));
    return Apply(settings);
  }

  absl::StatusOr<Values> Apply(const Values& settings) override {
    const std::string command = fmt::format("T{}\n", settings.at("threshold").integer());
    RETURN_IF_ERROR(line_->Write(BytesOf(command)));
    return settings;
  }

  absl::Status Poll(Time deadline) override { return line_->Read(deadline - Now()).status(); }
  void Stop() override { line_.reset(); }
  Condition condition() const override { return {}; }
  Details details() const override { return {}; }

 private:
  const SerialOpener open_;
  const DriverContext context_;
  std::unique_ptr<SerialLine> line_;
};

}  // namespace

std::unique_ptr<Driver> MakeDriver(SerialOpener open, const DriverContext& context) {
  return std::make_unique<ExampleDriver>(std::move(open), context);
}

}  // namespace blinktrack::example
