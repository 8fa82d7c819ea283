#include "server/io/csv_table.h"

#include <gmock/gmock.h>

namespace blinktrack::test {
namespace {

absl::StatusOr<std::pair<std::string, double>> OnlyRowOf(std::string_view text) {
  const std::vector<std::string> columns = {"name", "wall_x"};
  ASSIGN_OR_RETURN(const auto rows, CsvTable::Read("t.csv", text, columns));
  EXPECT_EQ(rows.size(), 1);
  ASSIGN_OR_RETURN(const double number, rows[0].number(1));
  return std::pair(rows[0].text(0), number);
}

TEST(CsvTable, ReadsCommonDialects) {
  for (const char* text :
       {"name,wall_x\na,-1.5", "My wall\n\nWall X;NAME;note\n-1,5;a;\n;;\n",
        "# name,wall_x\n# again\n\"a\" , \"-1,5\"\n", "name\twall_x\na\t−1.5e0\n"}) {
    EXPECT_EQ(OnlyRowOf(text).value(), std::pair(std::string("a"), -1.5)) << text;
  }
  EXPECT_EQ(OnlyRowOf("name,wall_x\n" + EscapeCsvCell("#a,\"b") + ",1").value().first, "#a,\"b");
}

TEST(CsvTable, RefusesAnAmbiguousThousandsSeparator) {
  const std::vector<std::string> columns = {"raw"};
  EXPECT_FALSE(
      CsvTable::CheckNoThousands(CsvTable::Read("t.csv", "raw\n980\n4.300", columns).value(), {0})
          .ok());
  EXPECT_TRUE(
      CsvTable::CheckNoThousands(CsvTable::Read("t.csv", "raw\n4.300\n4.5", columns).value(), {0})
          .ok());
}

TEST(CsvTable, NamesTheLineAndTheCause) {
  for (const auto& [text, error] : {std::pair("a,1", "Start the file with name,wall_x"),
                                    {"name,wall_x\n", "no rows"},
                                    {"name,wall_x\n\na,1,5", "t.csv:3: this row has 3 cells"},
                                    {"name,wall_x\na,nan", "t.csv:2: wall_x must be a number"}}) {
    EXPECT_THAT(MessageOf(OnlyRowOf(text).status()), testing::HasSubstr(error));
  }
}

TEST(CsvTable, WarnsOfASpreadsheetsErrorButNotOfAComment) {
  const std::vector<std::string> columns = {"sine", "cosine"};
  std::vector<std::string> warnings;
  const auto rows = CsvTable::Read(
      "t.csv",
      "sine,cosine\n#DIV/0!,4638\n# again, slowly!\n#4300,4638\n#N/A,1\n1,2\n#WERT!,3\n########\n"
      "#REF!\n#NUM!,1,note\n",
      columns, &warnings);
  EXPECT_EQ(rows.value().size(), 1);
  using testing::StartsWith;
  EXPECT_THAT(warnings,
              testing::ElementsAre(StartsWith("t.csv:2: \"#DIV/0!\""), StartsWith("t.csv:5"),
                                   StartsWith("t.csv:7"), StartsWith("t.csv:8"),
                                   StartsWith("t.csv:9"), StartsWith("t.csv:10")));
}

}  // namespace
}  // namespace blinktrack::test
