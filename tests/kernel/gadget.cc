// Plays one emulated device as a USB gadget, until it is killed:
//   gadget c120 FUNCTIONFS | gadget dk2 FUNCTIONFS | gadget cmucam2 /dev/ttyGS0
#include <fcntl.h>
#include <termios.h>

#include <cstdio>
#include <mutex>
#include <thread>

#include "device-backends/drivers/c120/emulator/emulator.h"
#include "device-backends/drivers/cmucam2/emulator/emulator.h"
#include "device-backends/drivers/dk2/emulator/headset_emulator.h"
#include "tests/kernel/function_fs.h"

namespace blinktrack::test {
namespace {

constexpr std::chrono::milliseconds kGadgetPollInterval{2};

scene::SceneView SixPens() {
  return {.wall = std::make_shared<scene::WallScene>(scene::WallScene::SixPens(Now())),
          .head = {.start = Now()}};
}

void SayReady() {
  std::puts("ready");
  std::ignore = std::fflush(stdout);
}

// A write returns once the host has read it.
[[noreturn]] void SendForEver(int endpoint, const std::function<std::optional<Bytes>()>& next) {
  while (true) {
    const std::optional<Bytes> bytes = next();
    if (!bytes || write(endpoint, bytes->data(), bytes->size()) < 0)
      SleepUntil(Now() + kGadgetPollInterval);
  }
}

[[noreturn]] void PlayC120(const std::string& folder) {
  // dummy_hcd numbers its bulk IN endpoints 1, 6, 11, 2, 1, 2, 3 and 4. The C120 needs 6 and 4.
  std::vector<FunctionFs::Endpoint> endpoints(8, {USB_DIR_IN, USB_ENDPOINT_XFER_BULK});
  endpoints.push_back({USB_DIR_OUT, USB_ENDPOINT_XFER_BULK});
  const FunctionFs usb(folder, USB_CLASS_VENDOR_SPEC, {}, endpoints);
  SayReady();
  const std::jthread control(
      [&] { usb.Serve([](const auto&... /*request*/) { return std::nullopt; }); });
  const std::map<uint8_t, int> files = usb.FilesByAddress();
  c120::Emulator camera(SixPens(), {});
  std::mutex mutex;
  const auto send = [&](uint8_t address) {
    SendForEver(files.at(address), [&] {
      const std::scoped_lock lock(mutex);
      return camera.Send(address, Now());
    });
  };
  const std::jthread replies(send, c120::kReplyEndpoint);
  const std::jthread frames(send, c120::kDataEndpoint);
  for (std::array<uint8_t, 512> command{};;) {
    const ssize_t size = read(files.at(c120::kCommandEndpoint), command.data(), command.size());
    const std::scoped_lock lock(mutex);
    if (size > 0) camera.Receive(c120::kCommandEndpoint, std::span(command).first(size), Now());
  }
}

// A vendor-defined collection with the DK2's input report and feature reports, as plain bytes.
Bytes Dk2ReportDescriptor() {
  Bytes items = {0x06, 0x00, 0xff, 0x09, 0x01, 0xa1, 0x01,
                 0x15, 0x00, 0x26, 0xff, 0x00, 0x75, 0x08};
  for (const auto& [id, size] :
       {dk2::kInput, dk2::kConfiguration, dk2::kImuCalibration, dk2::kRanges, dk2::kTracking,
        dk2::kPosition, dk2::kPattern, dk2::kKeepAlive}) {
    const uint8_t input_or_feature = id == dk2::kInput.id ? 0x81 : 0xb1;
    for (const uint8_t byte :
         Bytes{0x85, id, 0x09, 0x01, 0x95, static_cast<uint8_t>(size - 1), input_or_feature, 0x02})
      items.push_back(byte);
  }
  items.push_back(0xc0);
  return items;
}

[[noreturn]] void PlayDk2(const std::string& folder) {
  constexpr uint8_t kGetReport = 0x01;
  constexpr uint8_t kSetReport = 0x09;
  const Bytes reports = Dk2ReportDescriptor();
  const Bytes hid = {9, 0x21, 0x11, 0x01, 0, 1, 0x22, static_cast<uint8_t>(reports.size()), 0};
  const FunctionFs usb(folder, USB_CLASS_HID, hid, {{USB_DIR_IN, USB_ENDPOINT_XFER_INT}});
  SayReady();
  dk2::HeadsetEmulator headset({.start = Now()});
  const std::jthread input([&] {
    SendForEver(usb.FilesByAddress().begin()->second, [&] { return headset.TakeReport(Now()); });
  });
  usb.Serve([&](const usb_ctrlrequest& request, ByteSpan data) -> std::optional<Bytes> {
    if (request.bRequest == USB_REQ_GET_DESCRIPTOR) return reports;
    if (request.bRequest == kGetReport) return headset.GetFeature(request.wValue & 0xff);
    if (request.bRequest == kSetReport) headset.SetFeature(data, Now());
    return std::nullopt;
  });
}

[[noreturn]] void PlayCmucam2(const std::string& port) {
  const UniqueFd line(open(port.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK));
  termios raw{};
  tcgetattr(line.get(), &raw);
  cfmakeraw(&raw);
  tcsetattr(line.get(), TCSANOW, &raw);
  SayReady();
  cmucam2::Emulator camera(cmucam2::RedBall(SixPens()), {});
  for (std::array<uint8_t, 512> received{};;) {
    const ssize_t size = read(line.get(), received.data(), received.size());
    if (size > 0) camera.Receive(std::span(received).first(size), Now());
    const Bytes answer = camera.Send(Now());
    if (!answer.empty()) std::ignore = write(line.get(), answer.data(), answer.size());
    SleepUntil(Now() + kGadgetPollInterval);
  }
}

}  // namespace
}  // namespace blinktrack::test

// NOLINTNEXTLINE(bugprone-exception-escape): an exception ends the test with its message.
int main(int argc, char** argv) {
  const std::vector<std::string> words(argv, argv + argc);
  if (argc == 3 && words[1] == "c120") blinktrack::test::PlayC120(words[2]);
  if (argc == 3 && words[1] == "dk2") blinktrack::test::PlayDk2(words[2]);
  if (argc == 3 && words[1] == "cmucam2") blinktrack::test::PlayCmucam2(words[2]);
  return 2;
}
