#include "tests/support/avr/chip.h"

#include <avr_ioport.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_hex.h>

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

// simavr never frees the names of its signals.
extern "C" const char* __lsan_default_suppressions() { return "leak:libsimavr"; }

namespace blinktrack::test {
namespace {

// The registers' addresses, from the data sheet.
constexpr int kDdrB = 0x24;
constexpr int kPortB = 0x25;
constexpr int kDdrD = 0x2a;
constexpr int kPortD = 0x2b;
// simavr takes eleven bits for a byte.
constexpr double kByteS = 11.1 / 38400;

auto After(const std::vector<Trace::Change>& changes, double time_s) {
  return std::ranges::upper_bound(changes, time_s, {}, &Trace::Change::time_s);
}

}  // namespace

uint16_t Trace::At(double time_s) const { return After(changes, time_s)[-1].pins; }

uint16_t Trace::Ever(double from_s, double to_s) const {
  uint16_t pins = 0;
  for (auto change = After(changes, from_s) - 1; change != After(changes, to_s); ++change)
    pins |= change->pins;
  return pins;
}

uint16_t Trace::Always(double from_s, double to_s) const {
  uint16_t pins = 0xffff;
  for (auto change = After(changes, from_s) - 1; change != After(changes, to_s); ++change)
    pins &= change->pins;
  return pins;
}

Chip::Chip(const std::string& image, double clock_error)
    : avr_(avr_make_mcu_by_name("atmega328p")), hertz_(16e6 * clock_error) {
  avr_init(avr_);
  avr_->frequency = 16'000'000;
  uint32_t size = 0;
  uint32_t start = 0;
  uint8_t* code = read_ihex_file((BLINKTRACK_FIRMWARE "/" + image + ".hex").c_str(), &size, &start);
  if (code == nullptr) throw std::runtime_error("cannot read the image " + image);
  avr_loadcode(avr_, code, size, start);
  std::free(code);

  uint32_t flags = 0;  // By default simavr prints UART output, and sleeps when the UART is polled.
  avr_ioctl(avr_, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
  avr_irq_register_notify(
      avr_io_getirq(avr_, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT),
      [](avr_irq_t* /*irq*/, uint32_t byte, void* chip) {
        static_cast<Chip*>(chip)->received.push_back(byte);
      },
      this);
  for (const char port : {'B', 'D'}) {
    avr_irq_register_notify(
        avr_io_getirq(avr_, AVR_IOCTL_IOPORT_GETIRQ(port), IOPORT_IRQ_REG_PORT),
        [](avr_irq_t* /*irq*/, uint32_t /*value*/, void* chip) {
          static_cast<Chip*>(chip)->RecordOutputs();
        },
        this);
  }
}

Chip::~Chip() {
  avr_terminate(avr_);
  std::free(avr_);
}

double Chip::now_s() const { return static_cast<double>(avr_->cycle) / hertz_; }

void Chip::RunUntil(double time_s) {
  while (now_s() < time_s) {
    if (!to_chip_.empty() && now_s() >= next_byte_s_) {
      avr_raise_irq(avr_io_getirq(avr_, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT),
                    to_chip_.front());
      to_chip_.pop_front();
      next_byte_s_ = now_s() + kByteS;
    }
    const double until_s = to_chip_.empty() ? time_s : std::min(time_s, next_byte_s_);
    for (const auto end = static_cast<uint64_t>(until_s * hertz_); avr_->cycle <= end;) {
      if (avr_run(avr_) != cpu_Running) throw std::runtime_error("the firmware has crashed");
    }
  }
}

void Chip::Drive(int pin, bool high) {
  const auto [port, first] = pin < 8    ? std::pair('D', 0)
                             : pin < 14 ? std::pair('B', 8)
                                        : std::pair('C', 14);
  driven_ |= 1 << pin;
  driven_high_ = (driven_high_ & ~(1 << pin)) | (high ? 1 << pin : 0);
  // Declare the level as external, or the internal pull-up would override it.
  avr_ioport_external_t levels = {.name = static_cast<uint8_t>(port & 0x7f),
                                  .mask = driven_ >> first & 0xff,
                                  .value = driven_high_ >> first & 0xff};
  avr_ioctl(avr_, AVR_IOCTL_IOPORT_SET_EXTERNAL(port), &levels);
  avr_raise_irq(avr_io_getirq(avr_, AVR_IOCTL_IOPORT_GETIRQ(port), pin - first), high ? 1 : 0);
}

void Chip::RecordOutputs() {
  const uint8_t* memory = avr_->data;
  const uint16_t pins = (memory[kPortD] & memory[kDdrD]) | (memory[kPortB] & memory[kDdrB]) << 8;
  if (pins != outputs.changes.back().pins) outputs.changes.push_back({now_s(), pins});
}

}  // namespace blinktrack::test
