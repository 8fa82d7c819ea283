#pragma once

// clang-format off
#include <utility>  // Boost 1.74's Asio needs it first.
#include <boost/asio/system_executor.hpp>
// clang-format on

#include <boost/asio/buffer.hpp>
#include <boost/asio/error.hpp>
#include <boost/beast/core/buffers_range.hpp>

#include "server/api/http/connection.h"

namespace blinktrack {

// A connection as Beast's blocking algorithms want it.
struct BeastStream {
  // A WebSocket asks for this, to make timers that blocking calls never use.
  using executor_type = boost::asio::system_executor;
  static executor_type get_executor() { return {}; }  // NOLINT(readability-identifier-naming)

  size_t read_some(const auto& buffers, boost::system::error_code& error) {
    if (before_read && !before_read()) return Outcome(0, error);
    for (const boost::asio::mutable_buffer buffer : boost::beast::buffers_range_ref(buffers)) {
      if (buffer.size() > 0)
        return Outcome(connection.Read({static_cast<char*>(buffer.data()), buffer.size()}), error);
    }
    error = {};
    return 0;
  }

  // In one piece, so that it is one packet.
  size_t write_some(const auto& buffers, boost::system::error_code& error) {
    constexpr size_t kMaxAtOnce = 64 << 10;
    std::string bytes(std::min(kMaxAtOnce, boost::asio::buffer_size(buffers)), '\0');
    boost::asio::buffer_copy(boost::asio::buffer(bytes), buffers);
    error = {};
    return bytes.empty() ? 0 : Outcome(connection.Write(bytes), error);
  }

  // Beast asks for the forms that throw, and does not call them.
  size_t read_some(const auto& buffers);
  size_t write_some(const auto& buffers);

  static size_t Outcome(size_t done, boost::system::error_code& error) {
    error = done > 0 ? boost::system::error_code() : boost::asio::error::connection_aborted;
    return done;
  }

  Connection& connection;
  std::function<bool()> before_read;  // May be empty. Returning false ends the stream.
};

}  // namespace blinktrack
