// The X server's monitors, and its pointer through the XTEST extension, which needs no privilege.
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "clients/cli/input/region.h"

// These come last, since they define macros with common names.
#include <X11/extensions/XTest.h>
#include <X11/extensions/Xrandr.h>
#undef Status

namespace blinktrack::cli {
namespace {

constexpr std::array<unsigned, Mouse::kButtons> kXButtons = {Button1, Button3, Button2};
constexpr int kUnavailableExitCode = 3;

using DisplayPtr = std::unique_ptr<Display, int (*)(Display*)>;

DisplayPtr OpenDisplay() {
  DisplayPtr display(XOpenDisplay(nullptr), XCloseDisplay);
  if (!display)
    throw std::runtime_error(fmt::format(
        "cannot open the X display \"{}\". Run this in the desktop's session, or set DISPLAY.",
        XDisplayName(nullptr)));
  // Xlib does not let this handler return.
  XSetIOErrorHandler([](Display* /*lost*/) -> int {
    fmt::print(stderr, "blinktrack: the X server has gone.\n");
    _exit(kUnavailableExitCode);
  });
  return display;
}

// An X server keeps a button down when the client that pressed it is killed. This child process
// releases the buttons as soon as its parent has ended, in whatever way.
class ReleaseOnExit {
 public:
  ReleaseOnExit() {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error("cannot make a pipe.");
    child_ = fork();
    if (child_ == 0) AwaitParent(ends);
    close(ends[0]);
    pipe_ = ends[1];
  }

  ~ReleaseOnExit() {
    close(pipe_);
    if (child_ > 0) waitpid(child_, nullptr, 0);
  }

 private:
  [[noreturn]] static void AwaitParent(const std::array<int, 2>& ends) {
    // A signal to the parent's group, or to every process of its name, must not end it.
    setsid();
    prctl(PR_SET_NAME, "release-buttons");
    close(ends[1]);
    Display* display = XOpenDisplay(nullptr);
    if (display == nullptr) _exit(1);
    for (char byte = 0; read(ends[0], &byte, 1) < 0 && errno == EINTR;) {
    }
    for (const unsigned button : kXButtons)
      XTestFakeButtonEvent(display, button, False, CurrentTime);
    XSync(display, False);
    _exit(0);
  }

  pid_t child_ = 0;
  int pipe_ = -1;
};

class XtestMouse : public Mouse {
 public:
  void MoveTo(Place on_desktop) override {
    // The desktop's size changes when a monitor is plugged in.
    for (XEvent event; XPending(display_.get()) > 0;) {
      XNextEvent(display_.get(), &event);
      XRRUpdateConfiguration(&event);
    }
    const int screen = XDefaultScreen(display_.get());
    XTestFakeMotionEvent(display_.get(), screen,
                         static_cast<int>(on_desktop.x * XDisplayWidth(display_.get(), screen)),
                         static_cast<int>(on_desktop.y * XDisplayHeight(display_.get(), screen)),
                         CurrentTime);
    XFlush(display_.get());
  }

  void MoveBy(int right, int down) override {
    XTestFakeRelativeMotionEvent(display_.get(), right, down, CurrentTime);
    XFlush(display_.get());
  }

  void SetButtons(uint32_t held) override {
    const uint32_t changed = std::exchange(held_, held) ^ held;
    for (int i = 0; i < kButtons; ++i) {
      if ((changed >> i & 1) != 0)
        XTestFakeButtonEvent(display_.get(), kXButtons.at(i), static_cast<int>(held >> i & 1),
                             CurrentTime);
    }
    XFlush(display_.get());
  }

 private:
  static DisplayPtr OpenWithXtest() {
    DisplayPtr display = OpenDisplay();
    int unused = 0;
    if (XTestQueryExtension(display.get(), &unused, &unused, &unused, &unused) == False)
      throw std::runtime_error("the X server has no XTEST extension. Use --backend uinput.");
    if (XRRQueryExtension(display.get(), &unused, &unused) == True)
      XRRSelectInput(display.get(), XDefaultRootWindow(display.get()), RRScreenChangeNotifyMask);
    return display;
  }

  DisplayPtr display_ = OpenWithXtest();
  ReleaseOnExit release_;
  uint32_t held_ = 0;
};

}  // namespace

Desktop DesktopOfX11() {
  const DisplayPtr display = OpenDisplay();
  const int screen = XDefaultScreen(display.get());
  Desktop desktop = {{XDisplayWidth(display.get(), screen), XDisplayHeight(display.get(), screen)}};
  int count = 0;
  XRRMonitorInfo* monitors =
      XRRGetMonitors(display.get(), XDefaultRootWindow(display.get()), True, &count);
  for (const XRRMonitorInfo& monitor : std::span(monitors, std::max(0, count))) {
    const std::unique_ptr<char, int (*)(void*)> name(XGetAtomName(display.get(), monitor.name),
                                                     XFree);
    if (name) desktop.monitors[name.get()] = {monitor.width, monitor.height, monitor.x, monitor.y};
  }
  XRRFreeMonitors(monitors);
  return desktop;
}

std::unique_ptr<Mouse> MakeXtestMouse() { return std::make_unique<XtestMouse>(); }

}  // namespace blinktrack::cli
