#!/usr/bin/env bash
# Generates Go stubs into gen/. It needs protoc and Go.
set -euo pipefail
cd "$(dirname "$0")"

mkdir -p gen
go build -o gen/bin/ google.golang.org/protobuf/cmd/protoc-gen-go google.golang.org/grpc/cmd/protoc-gen-go-grpc

options=paths=source_relative
for file in ../../proto/blinktrack/v1/*.proto; do
  options+=,M${file#../../proto/}=blinktrack-example/gen/blinktrack/v1
done
PATH=$PWD/gen/bin:$PATH protoc -I ../../proto --go_out="$options:gen" --go-grpc_out="$options:gen" \
  ../../proto/blinktrack/v1/*.proto
