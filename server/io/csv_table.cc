#include "server/io/csv_table.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "device-backends/base/text.h"

namespace blinktrack {
namespace {

// Far beyond any sensor's word or pixel, and small enough to square and sum.
constexpr double kMaxCellMagnitude = 1e9;
constexpr size_t kMaxWarnings = 20;  // For one file.

std::vector<std::string> CellsOf(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"' && !(quoted && line.substr(i).starts_with(R"("")"))) {
      quoted = !quoted;
    } else if (line[i] == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += line[i];
      if (line[i] == '"') ++i;
    }
  }
  for (std::string& cell : cells) absl::StripAsciiWhitespace(&cell);
  return cells;
}

// Such as #DIV/0!, #NAME?, #N/A and their translations, or the ### of a column that is too narrow.
bool IsSpreadsheetError(const std::string& cell) {
  if (cell.size() < 3 || std::ranges::any_of(cell, absl::ascii_islower)) return false;
  return cell.find_first_not_of('#') == std::string::npos ||
         (cell[1] != ' ' && cell.find(' ') == std::string::npos &&
          (cell.ends_with('!') || cell.ends_with('?'))) ||
         cell.starts_with("#N/") || cell == "#NV" || cell == "#Н/Д";
}

struct CsvLayout {
  char separator;
  size_t width;
  std::vector<size_t> indices;  // Of the requested columns.
};

std::optional<CsvLayout> LayoutOf(std::string_view line, std::span<const std::string> columns) {
  if (line.starts_with('#')) line.remove_prefix(1);  // NumPy writes a heading as a comment.
  for (const char separator : {';', '\t', ','}) {
    std::vector<std::string> headings = CellsOf(line, separator);
    for (std::string& heading : headings)
      heading = absl::StrReplaceAll(absl::AsciiStrToLower(heading), {{" ", "_"}, {"-", "_"}});
    CsvLayout layout = {separator, headings.size()};
    for (const std::string& column : columns) {
      if (const auto found = std::ranges::find(headings, column); found != headings.end())
        layout.indices.push_back(found - headings.begin());
    }
    if (layout.indices.size() == columns.size()) return layout;
  }
  return std::nullopt;
}

}  // namespace

absl::StatusOr<double> CsvTable::Row::number(size_t column) const {
  double value = 0;
  const std::string plain = absl::StrReplaceAll(text(column), {{",", "."}, {"−", "-"}});
  if (absl::SimpleAtod(plain, &value) && std::abs(value) < kMaxCellMagnitude) return value;
  return Invalid("{}: {} must be a number, not {}.", place_, columns_[column],
                 Quoted(text(column)));
}

absl::StatusOr<std::vector<CsvTable::Row>> CsvTable::Read(const std::string& name,
                                                          std::string_view text,
                                                          std::span<const std::string> columns,
                                                          std::vector<std::string>* warnings) {
  std::optional<CsvLayout> layout;
  std::vector<Row> rows;
  int number = 0;
  for (const std::string& line :
       std::vector<std::string>(absl::StrSplit(std::string(text), '\n'))) {
    ++number;
    if (!layout) {
      layout = LayoutOf(line, columns);
      continue;
    }
    std::vector<std::string> cells = CellsOf(line, layout->separator);
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    if (cells.empty()) continue;
    if (line.starts_with('#')) {
      if (warnings != nullptr && warnings->size() < kMaxWarnings && IsSpreadsheetError(cells[0]))
        warnings->push_back(
            fmt::format("{}:{}: {} is a spreadsheet's error, so the row is left out.", name, number,
                        Quoted(cells[0])));
      continue;
    }
    Row& row = rows.emplace_back();
    row.place_ = fmt::format("{}:{}", name, number);
    row.columns_ = columns;
    if (cells.size() > layout->width || cells.size() <= std::ranges::max(layout->indices)) {
      return Invalid(
          "{}: this row has {} cells, and the heading has {}.{}", row.place_, cells.size(),
          layout->width,
          cells.size() > layout->width ? " Decimal commas need semicolons between the cells." : "");
    }
    for (const size_t index : layout->indices) row.cells_.push_back(cells[index]);
  }
  if (!layout)
    return Invalid("{}: no line names the columns. Start the file with {}.", name,
                   fmt::join(columns, ","));
  if (rows.empty()) return Invalid("{}: there are no rows under the heading.", name);
  return rows;
}

absl::Status CsvTable::CheckNoThousands(std::span<const Row> rows,
                                        std::initializer_list<size_t> columns) {
  absl::Status ambiguity;
  for (const Row& row : rows) {
    for (const size_t column : columns) {
      std::string_view cell = row.text(column);
      if (cell.starts_with('-')) cell.remove_prefix(1);
      const size_t mark = cell.find_first_of(".,");
      if (mark == std::string_view::npos) continue;
      if (mark > 3 || cell.size() != mark + 4 || cell.starts_with('0')) return absl::OkStatus();
      ambiguity.Update(Invalid("{}: {} may have a thousands separator. Save the file without any.",
                               row.place(), Quoted(row.text(column))));
    }
  }
  return ambiguity;
}

std::string EscapeCsvCell(const std::string& text) {
  if (text.find_first_of(",\"#") == std::string::npos) return text;
  return '"' + absl::StrReplaceAll(text, {{"\"", "\"\""}}) + '"';
}

}  // namespace blinktrack
