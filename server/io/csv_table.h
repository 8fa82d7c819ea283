// A tolerant CSV reader. It accepts commas, tabs, or semicolons with decimal commas, as well as
// quotes, blank rows, comments, a title, extra columns, and headings in any order or case.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "device-backends/base/status.h"

namespace blinktrack {

class CsvTable {
 public:
  class Row {
   public:
    // `column` is an index into the columns given to Read.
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

  // `name` is the file's, for errors. The columns must outlive the rows. `warnings` gets the
  // rows that are left out because they start with a spreadsheet's error, such as #DIV/0!.
  static absl::StatusOr<std::vector<Row>> Read(const std::string& name, std::string_view text,
                                               std::span<const std::string> columns,
                                               std::vector<std::string>* warnings = nullptr);

  // For columns of counts. Refuses ambiguous numbers such as 4,300 or 4.300, unless another cell
  // shows that the mark is a decimal one.
  static absl::Status CheckNoThousands(std::span<const Row> rows,
                                       std::initializer_list<size_t> columns);
};

// Quotes text, if needed, so that it reads back as one cell.
std::string EscapeCsvCell(const std::string& text);

}  // namespace blinktrack
