#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "grainspec/base/files.hpp"
#include "grainspec/base/tensor.hpp"

/// Text files as users save them: UTF-8, UTF-16 or Windows-1252 (which includes Latin-1), with or without a
/// byte-order mark, and with LF, CRLF or CR line ends.
namespace grainspec {

/// The same text in UTF-8 with no byte-order mark and LF line ends.
[[nodiscard]] std::string decode_text(std::string_view bytes);
/// Whether a file that starts with these bytes holds UTF-16 or UTF-32.
[[nodiscard]] bool is_wide_text(std::string_view start);
/// UTF-8 without the byte-order mark at its start, if it has one.
[[nodiscard]] std::string_view without_byte_order_mark(std::string_view text);

/// The bytes of a file as they are, at most `most` of them. @throws InputError if it cannot be read.
[[nodiscard]] std::string read_bytes(const Path& path, std::optional<Index> most = std::nullopt);
/// The decoded file. @throws InputError if it cannot be read or is not text.
[[nodiscard]] std::string read_text(const Path& path);

/// The lines of a file of any size, a piece at a time.
class LineReader {
 public:
  /// @throws InputError if the file cannot be read.
  explicit LineReader(const Path& path);

  /// The next line without its end, valid until the next call. Bytes beyond ASCII may be in any of the
  /// encodings: pass what is kept through decode_text.
  [[nodiscard]] std::optional<std::string_view> next();
  /// Of the line last returned, from 1.
  [[nodiscard]] Index number() const { return number_; }
  /// Whether the file ended within the line last returned.
  [[nodiscard]] bool lacks_line_end() const { return lacks_line_end_; }
  /// @throws InputError that names the file, the line last returned and the cause.
  [[noreturn]] void refuse(const std::string& cause) const;

 private:
  bool read_more();

  Path path_;
  File file_;
  Index unread_from_ = 0;
  Index size_ = 0;
  std::string buffer_;
  std::size_t position_ = 0;
  std::size_t next_feed_ = 0;  ///< No LF lies between position_ and here.
  Index number_ = 0;
  bool lacks_line_end_ = false;
};

/// @throws InputError "`path`, line `line`: `cause`".
[[noreturn]] void refuse_line(const Path& path, Index line, const std::string& cause);

/// Without blanks, tabs, line ends and no-break spaces at either end.
[[nodiscard]] std::string_view trim(std::string_view text);
/// Only ASCII letters change.
[[nodiscard]] std::string lower_case(std::string_view text);
[[nodiscard]] std::vector<std::string_view> split(std::string_view text, char separator);
[[nodiscard]] std::string join(const std::vector<std::string>& parts, std::string_view separator);
/// A user's text, fit for a one-line message: valid UTF-8, shortened, with no control characters.
[[nodiscard]] std::string printable(std::string_view text);
/// The same in single quotes.
[[nodiscard]] std::string in_quotes(std::string_view text);

}  // namespace grainspec
