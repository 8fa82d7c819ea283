version: v2
clean: true
plugins:
  - local: protoc-gen-es
    out: clients/node/src/gen
    opt: [target=ts, import_extension=js]
