#pragma once

#include <span>
#include <string>
#include <vector>

#include "device-backends/base/status.h"

namespace blinktrack {

// A CSV file as people save them: with commas, tabs, or semicolons and decimal commas, and with
// quotes, blank rows, comments, a title, further columns, and any order or case of the headings.
class CsvTable {
 public:
  class Row {
   public:
    // Columns are numbered as they were asked for.
    const std::string& text(size_t column) const { return cells_.at(column); }
    absl::StatusOr<double> number(size_t column) const;
    // "file:line".
    const std::string& place() const { return place_; }

   private:
    friend CsvTable;

    std::string place_;
    std::vector<std::string> cells_;
    std::span<const std::string> columns_;
  };

  // `name` is the file's, for errors. The columns must outlive the rows.
  static absl::StatusOr<std::vector<Row>> Read(const std::string& name, std::string_view text,
                                               std::span<const std::string> columns);

  // For columns of counts. It refuses numbers such as 4,300 or 4.300, unless another shows that the
  // mark is a decimal one.
  static absl::Status CheckNoThousands(std::span<const Row> rows,
                                       std::initializer_list<size_t> columns);
};

// Text as one cell of such a file.
std::string CellOf(const std::string& text);

}  // namespace blinktrack
