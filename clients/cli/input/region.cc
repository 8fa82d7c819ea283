#include "clients/cli/input/region.h"

#include <fmt/core.h>

#include <stdexcept>

namespace blinktrack::cli {

Region::Region(PixelBox box, PixelBox desktop) {
  if (box.width < 1 || box.height < 1 || box.left < 0 || box.top < 0 ||
      box.left + box.width > desktop.width || box.top + box.height > desktop.height)
    throw std::runtime_error(fmt::format("the region {}x{}+{}+{} is not within the desktop, {}x{}.",
                                         box.width, box.height, box.left, box.top, desktop.width,
                                         desktop.height));
  const auto share = [&](double x, double y) {
    return Place{x / desktop.width, y / desktop.height};
  };
  first_ = share(box.left, box.top);
  size_ = share(box.width, box.height);
  last_ = share(box.left + box.width - 0.5, box.top + box.height - 0.5);
}

}  // namespace blinktrack::cli
