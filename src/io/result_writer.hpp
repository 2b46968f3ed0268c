#pragma once

#include "io/field_copy.hpp"
#include "io/part.hpp"

namespace grainspec {

struct ResultTarget {
  Path output;
  Path temporary;  ///< A name on the output's file system.
  Description description;
  Path bookmark{};  ///< If not empty, where to note how far the fields are, for a later writer.
};

/// With the parameters that count realizations set to what a file of these parts holds.
[[nodiscard]] Description description_of_file(Description description, const Parts& parts);

/// Joins the parts into one result file, which appears whole or not at all, and describes any fields in an
/// XDMF file. Memory does not grow with the realizations. Call begin(), do the copy(), and finish().
class ResultWriter {
 public:
  ResultWriter(const Parts& parts, ResultTarget target, Notify warn);
  ResultWriter(const ResultWriter&) = delete;
  ResultWriter& operator=(const ResultWriter&) = delete;
  /// Removes an unfinished file, unless a later writer can go on with it.
  ~ResultWriter();

  /// Writes all but the fields' numbers and the description, or finds that an earlier writer has.
  /// @param must_stop Asked before each realization; may be empty. If it says so, the result is false.
  [[nodiscard]] bool begin(const std::function<bool()>& must_stop);

  [[nodiscard]] const FieldCopy& copy() const { return copy_; }
  /// The bytes of copy() that are on the disk.
  [[nodiscard]] Index copied() const { return mark_.copied; }
  void note_copied(Index bytes);

  /// Returns how many realizations missed the tolerance.
  /// @param origin Further root attributes.
  Index finish(Attributes origin);

 private:
  /// The content of the bookmark.
  struct Mark {
    Index copied = 0;
    Index unconverged = 0;
    std::uint32_t content = 0;  ///< A checksum of what the file is to hold.
    std::uint32_t own = 0;      ///< Of the above.
  };

  [[nodiscard]] std::uint32_t content_checksum() const;
  [[nodiscard]] bool take_up_earlier_file();
  void forget_bookmark();

  const Parts& parts_;
  ResultTarget target_;
  Notify warn_;
  IndexSet indices_ = indices_of(parts_);
  IndexSet kept_ = leading_with_atoms(parts_);
  std::map<Index, StoredFields> fields_ = fields_of(parts_);
  FieldCopy copy_;
  Mark mark_;
  std::optional<File> bookmark_;
};

/// All the steps of a ResultWriter, in this process alone.
void write_result(const Parts& parts, ResultTarget target, const Notify& warn);

}  // namespace grainspec
