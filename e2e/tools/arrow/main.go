// Arrow prints Parquet files as Apache Arrow reads them, for tests that want a
// reader which shares no code with pepfleet's writer.
//
//	arrow FILE...
//
// The first line has name:type for each column. Rows follow, with tabs between
// their values and \N for a null. A file whose statistics are untrue is refused.
package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
)

func main() {
	out := bufio.NewWriter(os.Stdout)
	defer out.Flush()
	for i, path := range os.Args[1:] {
		if err := printFile(out, path, i == 0); err != nil {
			fmt.Fprintf(os.Stderr, "%s: %v\n", path, err)
			os.Exit(1)
		}
	}
}

func printFile(out *bufio.Writer, path string, withSchema bool) error {
	raw, err := file.OpenParquetFile(path, false)
	if err != nil {
		return err
	}
	defer raw.Close()
	reader, err := pqarrow.NewFileReader(raw, pqarrow.ArrowReadProperties{BatchSize: 4096}, memory.DefaultAllocator)
	if err != nil {
		return err
	}
	schema, err := reader.Schema()
	if err != nil {
		return err
	}
	cells := make([]string, schema.NumFields())
	for i, field := range schema.Fields() {
		cells[i] = field.Name + ":" + field.Type.String()
	}
	if withSchema {
		fmt.Fprintln(out, strings.Join(cells, "\t"))
	}
	var rows int64
	for group := range raw.NumRowGroups() {
		n, err := printGroup(out, reader, group, len(cells))
		if err != nil {
			return err
		}
		rows += n
	}
	if rows != raw.NumRows() {
		return fmt.Errorf("there are %d rows, not %d", rows, raw.NumRows())
	}
	return nil
}

// printGroup prints a row group, and checks it against its own statistics.
func printGroup(out *bufio.Writer, reader *pqarrow.FileReader, group, columns int) (rows int64, err error) {
	raw := reader.ParquetReader()
	cells := make([]string, columns)
	batches, err := reader.GetRecordReader(context.Background(), nil, []int{group})
	if err != nil {
		return 0, err
	}
	nulls := make([]int64, len(cells))
	for batches.Next() {
		batch := batches.RecordBatch()
		for row := range int(batch.NumRows()) {
			for i, column := range batch.Columns() {
				cells[i] = text(column, row)
			}
			fmt.Fprintln(out, strings.Join(cells, "\t"))
		}
		for i, column := range batch.Columns() {
			nulls[i] += int64(column.NullN())
			if stats := statistics(raw, group, i); !inRange(column, stats) {
				return 0, fmt.Errorf("column %d of group %d has a value outside its stated range", i, group)
			}
		}
		rows += batch.NumRows()
	}
	if err := batches.Err(); err != nil {
		return 0, err
	}
	for i, n := range nulls {
		if stats := statistics(raw, group, i); stats != nil && stats.HasNullCount() && stats.NullCount() != n {
			return 0, fmt.Errorf("column %d of group %d has %d nulls, not %d", i, group, n, stats.NullCount())
		}
	}
	return rows, nil
}

func text(column arrow.Array, row int) string {
	if column.IsNull(row) {
		return `\N`
	}
	if doubles, ok := column.(*array.Float64); ok {
		return strconv.FormatFloat(doubles.Value(row), 'f', -1, 64)
	}
	return column.ValueStr(row)
}

// statistics returns nil if there are none.
func statistics(raw *file.Reader, group, column int) metadata.TypedStatistics {
	chunk, err := raw.MetaData().RowGroup(group).ColumnChunk(column)
	if err != nil {
		return nil
	}
	stats, _ := chunk.Statistics()
	return stats
}

func inRange(column arrow.Array, stats metadata.TypedStatistics) bool {
	if stats == nil || !stats.HasMinMax() {
		return true
	}
	switch values := column.(type) {
	case *array.Float64:
		s := stats.(*metadata.Float64Statistics)
		return between(column, values.Value, s.Min(), s.Max())
	case *array.Int32:
		s := stats.(*metadata.Int32Statistics)
		return between(column, values.Value, s.Min(), s.Max())
	}
	return true
}

func between[T int32 | float64](column arrow.Array, value func(int) T, low, high T) bool {
	for row := range column.Len() {
		if column.IsValid(row) && (value(row) < low || value(row) > high) {
			return false
		}
	}
	return true
}
