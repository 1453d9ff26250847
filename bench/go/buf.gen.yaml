version: v2
inputs:
  - directory: ../java/proto
plugins:
  - local: [go, tool, protoc-gen-go]
    out: .
    opt: [paths=source_relative, "Morder.proto=dubbo-ts/bench;main"]
