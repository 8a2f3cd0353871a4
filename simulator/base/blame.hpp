// Notes which node an exception came from. The exception itself is left as it is, since programs
// catch it by its type and read its message.
#pragma once

#include <string>

namespace tryst::sim::detail {

/// Call in a handler. It notes the place, and throws the same exception again.
[[noreturn]] void rethrow_blaming(const std::string& place);

/// Call in a handler. Gives the place that was noted for the exception, or nothing.
std::string blamed_place();

/// Call in a handler. Gives the exception's own message, whatever its type.
std::string message_of_exception();

}  // namespace tryst::sim::detail
